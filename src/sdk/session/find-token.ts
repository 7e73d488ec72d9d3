import { textOf } from '../connection/text-of.js';
import { cookiesOf, LOGIN_COOKIE } from '../http/cookies.js';
import { Refusal } from '../http/refusal.js';
import { type AppRequest, fieldOf, headerOf, targetOf } from '../http/request.js';

export type TokenKind = 'jwt' | 'opaque' | 'accessKey';

/** Postern reads nothing longer. */
const MAX_LENGTH = 16_384;

/** RFC 6750 §2.1. An empty Bearer is still one: the cookie never stands in for it. */
export function bearerOf(request: AppRequest): string | undefined {
  const header = headerOf(request, 'authorization') ?? '';
  return /^bearer(?: |$)/i.test(header) ? header.slice('bearer'.length).trim() : undefined;
}

/** RFC 9449 §7.1. */
export function dpopTokenOf(request: AppRequest): string | undefined {
  const header = headerOf(request, 'authorization') ?? '';
  return /^dpop(?: |$)/i.test(header) ? header.slice('dpop'.length).trim() : undefined;
}

/** The login token or access key. The header wins; the other three places exclude each other. */
export function findToken(request: AppRequest): string | undefined {
  const others = [
    cookiesOf(request)[LOGIN_COOKIE],
    fieldOf(request, 'access_token'),
    targetOf(request).query.getAll('access_token'),
  ]
    .flat()
    .flatMap((value) => textOf(value) ?? []);
  if (others.length > 1) throw new Refusal(400, 'Access token found in multiple locations');
  return bearerOf(request) ?? others[0];
}

export function kindOf(token: string): TokenKind | undefined {
  if (token.length > MAX_LENGTH) return undefined;
  if (/^postern_ak_[\w.-]+$/.test(token)) return 'accessKey';
  if (/^postern_at_[\w.-]+$/.test(token)) return 'opaque';
  return /^[\w-]+\.[\w-]+\.[\w-]*$/.test(token) ? 'jwt' : undefined;
}
