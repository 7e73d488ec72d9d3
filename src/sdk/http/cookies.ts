import type { ServerResponse } from 'node:http';
import { parse, serialize, type SerializeOptions } from 'cookie';
import type { AppRequest } from './request.js';
import { type AppResponse, setHeader } from './response.js';

export const LOGIN_COOKIE = 'login_token';

/** RFC 6265 §6.1: a browser may drop a larger cookie, and says nothing. */
const MAX_COOKIE_SIZE = 4096;

export function cookiesOf(request: AppRequest): Record<string, string | undefined> {
  return parse(request.headers.cookie ?? '');
}

export function fitsInCookie(name: string, value: string): boolean {
  return name.length + encodeURIComponent(value).length < MAX_COOKIE_SIZE;
}

/** On https, the prefix keeps a neighbouring subdomain from planting the cookie. */
export function hostOnlyName(name: string, secure: boolean): string {
  return secure ? `__Host-${name}` : name;
}

export function setCookie(
  response: AppResponse,
  name: string,
  value: string,
  options: SerializeOptions & { secure: boolean },
): void {
  const cookie = serialize(name, value, { httpOnly: true, sameSite: 'lax', path: '/', ...options });
  setHeader(response, 'set-cookie', cookie);
  // A shared cache must not hand one user's cookie to the next.
  setHeader(response, 'cache-control', 'no-store');
}

/** Makes the handlers that follow see the cookie that the browser is about to get. */
export function replaceRequestCookie(request: AppRequest, name: string, value?: string): void {
  const others = (request.headers.cookie ?? '')
    .split(';')
    .filter((pair) => pair.split('=', 1)[0]?.trim() !== name);
  const own = value === undefined ? [] : [serialize(name, value)];
  request.headers.cookie = [...others, ...own].map((pair) => pair.trim()).join('; ');
}

/**
 * Keeps the cookies set so far when a handler replaces the whole header, as Fastify does. A browser
 * that misses its new refresh token presents the old one later, and Postern takes that for theft.
 */
export function protectCookies(response: ServerResponse): void {
  const ours = [response.getHeader('set-cookie') ?? []].flat().map(String);
  const replace = response.setHeader.bind(response);
  response.setHeader = (name, value) =>
    name.toLowerCase() === 'set-cookie'
      ? replace(name, [...new Set([...ours, ...[value].flat().map(String)])])
      : replace(name, value);
}
