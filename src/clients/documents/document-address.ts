import { isLoopbackHost } from '../../platform/config/issuer.js';
import { Settings } from '../../platform/config/settings.js';
import type { OutboundRequest } from '../../platform/http/outbound.js';

const MAX_LENGTH = 200;
const SHORTEST_CACHE = 60;
const USUAL_CACHE = 3600;
const LONGEST_CACHE = 86_400;

type Rules = Pick<Settings, 'clientDocuments' | 'issuer'>;

export function looksLikeDocument(clientId: string): boolean {
  return /^https?:\/\//i.test(clientId);
}

/** Client ID Metadata Documents §3. An address that a parser would rewrite has two names. */
export function documentAddressProblem(id: string, { clientDocuments }: Rules): string | undefined {
  if (clientDocuments.length === 0)
    return 'is a URL, and this server reads no client metadata documents. An admin can set POSTERN_CLIENT_DOCUMENTS';
  if (id.length > MAX_LENGTH) return `must be at most ${MAX_LENGTH} characters long`;
  const url = URL.parse(id);
  if (url?.protocol !== 'https:' || url.pathname === '/') return 'must be an https URL with a path';
  if (url.username || url.password || id.includes('#') || url.href !== id)
    return 'must have a lower-case host, and no credentials, dot segments or fragment';
  return clientDocuments.includes('all') || clientDocuments.includes(url.host)
    ? undefined
    : `is on ${url.host}, whose client metadata documents this server does not read`;
}

/**
 * Who has chosen an address that a client gave. For development, a server that is itself on
 * loopback calls the loopback hosts that its operator has listed.
 */
export function supplierOf(address: string, rules: Rules): OutboundRequest['suppliedBy'] {
  const { host, hostname } = new URL(address);
  const isLocal = isLoopbackHost(hostname) && isLoopbackHost(new URL(rules.issuer.id).hostname);
  return isLocal && rules.clientDocuments.includes(host) ? 'operator' : 'outsider';
}

/** For how many seconds a reply may be used (RFC 9111 §5.2.2), within our own bounds. */
export function freshnessOf(cacheControl = ''): number {
  if (/\bno-(store|cache)\b/i.test(cacheControl)) return SHORTEST_CACHE;
  const seconds = Number(/\bmax-age="?(\d+)/i.exec(cacheControl)?.[1] ?? USUAL_CACHE);
  return Math.min(Math.max(seconds, SHORTEST_CACHE), LONGEST_CACHE);
}
