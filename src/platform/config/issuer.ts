const LOOPBACK_HOST = /^(localhost|.+\.localhost|127(\.\d{1,3}){3}|\[::1\])$/;

export function isLoopbackHost(hostname: string): boolean {
  return LOOPBACK_HOST.test(hostname);
}

/** The public address of this deployment. Every link and redirect is built from it. */
export class Issuer {
  /** The `iss` value. It keeps a configured trailing slash, since clients compare it as text. */
  readonly id: string;
  readonly origin: string;
  /** Empty, or a path without a trailing slash. */
  readonly basePath: string;
  readonly secure: boolean;

  private constructor(url: URL, trailingSlash: boolean) {
    this.origin = url.origin;
    this.basePath = url.pathname.replace(/\/$/, '');
    this.secure = url.protocol === 'https:';
    this.id = this.url(trailingSlash ? '/' : '');
  }

  static parse(text: string): Issuer | undefined {
    const url = URL.parse(text);
    if (!url || url.username || url.password || /[?#]/.test(text)) return undefined;
    if (!/^(\/[\w.~-]+)*\/?$/.test(url.pathname)) return undefined;
    const isPrivate =
      url.protocol === 'https:' || (url.protocol === 'http:' && isLoopbackHost(url.hostname));
    return isPrivate ? new Issuer(url, text.endsWith('/')) : undefined;
  }

  /** The absolute address of a route, with the parameters that have a value. */
  url(route: string, query: Record<string, string | undefined> = {}): string {
    return withQuery(this.origin + this.basePath + route, query);
  }
}

export function encodeParameters(parameters: Record<string, string | undefined>): string {
  return Object.entries(parameters)
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${encodeURIComponent(value)}`))
    .join('&');
}

/** RFC 6749 §3.1.2: a query that the address already has is kept, byte for byte. */
export function withQuery(address: string, parameters: Record<string, string | undefined>): string {
  const query = encodeParameters(parameters);
  if (query === '') return address;
  return address + (address.includes('?') ? '&' : '?') + query;
}
