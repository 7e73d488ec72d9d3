import type { Target } from '../http/request.js';

/** Only there to parse a bare path against. */
const NO_ORIGIN = 'http://origin.invalid';

/** An absolute URL or a path, as a client will put it on the wire. */
export function parseAddress(address: string | URL): { url: URL; target: Target; origin: string } {
  const text = String(address);
  const isPath = text.startsWith('/');
  const url = URL.parse(isPath ? NO_ORIGIN + text : text);
  if (!url || !/^https?:$/.test(url.protocol))
    throw new TypeError('The URL must be absolute, or a path that starts with "/".');
  const target = { path: url.pathname, query: url.searchParams };
  return { url, target, origin: isPath ? '' : url.origin };
}

/** What a signature is good for: one method, one path, one query. */
export function describeTarget(method: string | undefined, { path, query }: Target): string {
  return JSON.stringify([method?.toUpperCase(), path, [...query]]);
}
