import { addressSetting, badSetting, type Settings } from '../connection/settings.js';

const WELL_KNOWN = '/.well-known/oauth-protected-resource';

/** A resource's URI (RFC 8707 §2), and the addresses that follow from it. */
export class ResourceAddress {
  /** As Postern writes it in `aud`: an empty path has no slash. */
  readonly id: string;
  readonly origin: string;
  readonly metadataPath: string;
  readonly #href: string;

  constructor(options: Settings) {
    const { href, origin, pathname } = addressSetting(options, 'resource');
    // Every app's login tokens have the issuer as their audience.
    if (href.replace(/\/$/, '') === addressSetting(options, 'issuer').href.replace(/\/$/, ''))
      throw badSetting('resource', 'must be the address of this server, not of Postern');
    const path = pathname === '/' ? '' : pathname;
    this.id = origin + path;
    this.origin = origin;
    // RFC 9728 §3.1: the well-known part goes between the host and the path.
    this.metadataPath = WELL_KNOWN + path;
    this.#href = href;
  }

  get metadataUrl(): string {
    return this.origin + this.metadataPath;
  }

  /** The case of scheme and host does not matter, nor the slash of an empty path. */
  isAmong(audience: unknown): boolean {
    return [audience]
      .flat()
      .some((each) => typeof each === 'string' && URL.parse(each)?.href === this.#href);
  }
}
