import { randomBytes } from 'node:crypto';
import type { Tokens } from '../connection/postern.client.js';
import {
  cookiesOf,
  fitsInCookie,
  hostOnlyName,
  LOGIN_COOKIE,
  replaceRequestCookie,
  setCookie,
} from '../http/cookies.js';
import { unavailable } from '../http/refusal.js';
import type { AppRequest } from '../http/request.js';
import type { AppResponse } from '../http/response.js';
import { nowInSeconds } from '../signing/app-key.js';
import type { Site } from './site.js';

export interface SignIn {
  id: string;
  /** Of the login token, in seconds. */
  issuedAt: number;
  expiresIn: number;
  refreshToken: string | undefined;
}

const HINT_COOKIE = 'postern_id_token';
const VALUE = /^([\w-]{43})\.(\d{1,12})\.(\d{1,12})\.([\w.-]*)$/;
/** From the last renewal. The client's refresh token lifetime can end a sign-in sooner. */
const LIFETIME = 30 * 86_400;

/** A browser's sign-in lives in its cookies alone, so any replica of the app can serve it. */
export class SignInCookies {
  private readonly name: string;

  constructor(private readonly site: Site) {
    this.name = hostOnlyName('postern_sign_in', site.secure);
  }

  /** It counts only beside the login cookie, which is what makes `csrf()` ask for its token. */
  read(request: AppRequest): SignIn | undefined {
    const cookies = cookiesOf(request);
    const [, id, issuedAt, expiresIn, refreshToken] = VALUE.exec(cookies[this.name] ?? '') ?? [];
    if (!id || !cookies[LOGIN_COOKIE]) return undefined;
    return {
      id,
      issuedAt: Number(issuedAt),
      expiresIn: Number(expiresIn),
      refreshToken: refreshToken || undefined,
    };
  }

  /** The ID token is kept only to be handed back at sign-out. Nothing in it is believed. */
  logoutHint(request: AppRequest): string | undefined {
    return cookiesOf(request)[HINT_COOKIE];
  }

  write(
    request: AppRequest,
    response: AppResponse,
    { accessToken, expiresIn, refreshToken, idToken = '' }: Tokens,
    id = randomBytes(32).toString('base64url'),
  ): void {
    if (!fitsInCookie(LOGIN_COOKIE, accessToken))
      throw unavailable('An access token is too large for a cookie. Ask for fewer scopes.');
    const signIn = [id, nowInSeconds(), expiresIn, refreshToken].join('.');
    const hint = fitsInCookie(HINT_COOKIE, idToken) ? idToken : '';
    this.store(request, response, [accessToken, signIn, hint], refreshToken ? LIFETIME : expiresIn);
  }

  clear(request: AppRequest, response: AppResponse): void {
    this.store(request, response, ['', '', ''], 0);
  }

  private store(
    request: AppRequest,
    response: AppResponse,
    [loginToken, signIn, hint]: [string, string, string],
    maxAge: number,
  ): void {
    const { secure, prefix } = this.site;
    setCookie(response, LOGIN_COOKIE, loginToken, { secure, maxAge });
    setCookie(response, this.name, signIn, { secure, maxAge });
    setCookie(response, HINT_COOKIE, hint, { secure, maxAge, path: `${prefix}/logout` });
    replaceRequestCookie(request, LOGIN_COOKIE, loginToken || undefined);
  }
}
