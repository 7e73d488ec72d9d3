import { Provider } from '../providers/provider.entity.js';
import { UpstreamProfile } from './upstream-profile.js';

export type Json = Record<string, unknown>;

export interface Endpoints {
  /** What the callback's `iss` and an ID token's must be. */
  issuer: string;
  authorization: string;
  token: string;
  userinfo?: string;
  jwks?: string;
  /** `raw_basic` is Basic without RFC 6749's escaping. */
  authMethod: 'basic' | 'raw_basic' | 'post';
  /** RFC 9207: the provider says that its callback names it. */
  promisesIss?: boolean;
}

/** What is known once the code has been traded. */
export interface Redemption {
  provider: Provider;
  endpoints: Endpoints;
  /** The header that carries the access token. */
  bearer: Record<string, string>;
  /** Of the verified ID token. Empty for a dialect that sends no nonce. */
  claims: Json;
  /** Undefined for a provider without that endpoint. */
  userinfo: () => Promise<Json | undefined>;
  /** The callback's parameters. */
  callback: Record<string, string>;
}

/** Where one kind of provider departs from plain OAuth 2. */
export interface Dialect {
  /** For its button. */
  name?: string;
  scopes: string[];
  pkce: boolean;
  nonce: boolean;
  /** More parameters for the authorization request. `again` is for a sign-in that must not be silent. */
  parameters(asked: { again: boolean; loginHint?: string }): Record<string, string | undefined>;
  /** Before the operator's own are put in their places. */
  endpoints(provider: Provider): Promise<Endpoints> | Endpoints;
  /** By default the stored secret itself. */
  secretOf?(provider: Provider, stored: string, endpoints: Endpoints): Promise<string>;
  /** What this ID token's `iss` may be, if not just the issuer. */
  issuersOf?(claims: Json, issuer: string): string[];
  profile(redemption: Redemption): Promise<UpstreamProfile> | UpstreamProfile;
}

export function baseOf(provider: Provider, usual: string): string {
  return (provider.issuer ?? usual).replace(/\/$/, '');
}
