import { isLoopbackHost } from '../platform/config/issuer.js';
import { say, type Wording } from '../platform/errors/message.js';

/** Scheme and host, the port, and the rest. By text: a URL parser would forgive too much. */
const LOOPBACK = /^(https?:\/\/(?:127\.0\.0\.1|\[::1\]|localhost))(?::(\d{1,5}))?([/?].*)?$/;
const UNSAFE_SCHEMES = new Set([
  'javascript:',
  'vbscript:',
  'data:',
  'file:',
  'filesystem:',
  'blob:',
  'about:',
  'view-source:',
  'ftp:',
  'ws:',
  'wss:',
]);

function loopbackParts(
  uri: string,
): { base: string; port: number | undefined; rest: string } | undefined {
  const [, base, port, rest = ''] = LOOPBACK.exec(uri) ?? [];
  if (base === undefined || Number(port) > 65_535) return undefined;
  // The git helpers differ on whether an empty path has its slash.
  return {
    base,
    port: port === undefined ? undefined : Number(port),
    rest: rest.startsWith('/') ? rest : `/${rest}`,
  };
}

export function isWebUri(uri: string): boolean {
  return /^https?:/i.test(uri);
}

/** RFC 8252 §7: any program on the user's device can listen at such an address. */
export function isNativeRedirect(uri: string): boolean {
  return !isWebUri(uri) || isLoopbackHost(new URL(uri).hostname);
}

/** Plain http across a network, where the code can be read on its way. */
export function isUnencryptedRedirect(uri: string): boolean {
  return /^http:/i.test(uri) && !isNativeRedirect(uri);
}

/** tea redeems its code with the port that it asked the system for, not the one that it got. */
export function hasUnboundPort(uri: string): boolean {
  return loopbackParts(uri)?.port === 0;
}

/** RFC 9700 §2.1: an exact match, but for the port of a public client on loopback (RFC 8252 §7.3). */
export function matchesRedirectUri(
  registered: string,
  requested: string,
  anyLoopbackPort: boolean,
): boolean {
  if (registered === requested) return true;
  const expected = loopbackParts(registered);
  const actual = loopbackParts(requested);
  if (!expected || !actual) return false;
  return (
    expected.base === actual.base &&
    expected.rest === actual.rest &&
    (anyLoopbackPort || expected.port === actual.port)
  );
}

/** What keeps an address from being registered. */
export function redirectUriProblem(uri: string): Wording | undefined {
  const url = URL.parse(uri);
  const shown = `"${uri.slice(0, 200)}"`;
  if (!url || !/^(https?:\/\/[^/]|(?!https?:)[a-z][a-z\d+.-]*:(?!\d+(\/|$)).)/i.test(uri)) {
    return say('uri.not_absolute', { uri: shown });
  }
  if (/[^\x21-\x7E]|\\/.test(uri)) return say('uri.not_encoded', { uri: shown });
  if (UNSAFE_SCHEMES.has(url.protocol))
    return say('uri.scheme', { scheme: url.protocol.slice(0, -1) });
  if (uri.includes('#')) return say('uri.fragment', { uri: shown });
  if (uri.includes('*')) return say('uri.wildcard', { uri: shown });
  return url.username || url.password ? 'uri.credentials' : undefined;
}

/** For an address that a server calls. */
export function endpointProblem(uri: string): Wording | undefined {
  return isWebUri(uri) ? redirectUriProblem(uri) : 'field.web_address';
}
