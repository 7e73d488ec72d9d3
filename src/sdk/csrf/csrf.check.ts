import { createHmac } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { checkOptions, FUNCTION, type OptionRules } from '../connection/check-options.js';
import { setting } from '../connection/settings.js';
import { textOf } from '../connection/text-of.js';
import { cookiesOf, LOGIN_COOKIE, setCookie } from '../http/cookies.js';
import type { Check } from '../http/middleware.js';
import { Refusal } from '../http/refusal.js';
import { type AppRequest, fieldOf, headerOf, isRead } from '../http/request.js';
import type { AppResponse } from '../http/response.js';
import { visitOf } from '../login/visit.js';
import { bearerOf } from '../session/find-token.js';
import { isSameSecret } from '../signing/app-key.js';

export interface CsrfOptions<Request = IncomingMessage, Response = ServerResponse> {
  /** Runs at every read, in place of setting the cookie. */
  generateToken?(request: Request, response: Response): unknown;
  /** Runs at every write, in place of the check. It refuses by throwing, or by returning false. */
  verifyToken?(request: Request, response: Response): unknown;
}

const RULES: OptionRules<CsrfOptions> = { generateToken: FUNCTION, verifyToken: FUNCTION };

/** Of both the cookie and the header. */
const NAME = 'x-csrf-token';
const FORM_FIELD = '_csrf';

function mismatch(): Refusal {
  return new Refusal(403, 'Invalid request: csrf token mismatch');
}

/** What a form sends as `_csrf`. There is none while nobody is signed in by cookie. */
export function csrfToken(request: AppRequest): string | undefined {
  const loginToken = cookiesOf(request)[LOGIN_COOKIE];
  if (!loginToken) return undefined;
  // Either key is a secret of this browser. The sign-in's id also outlasts a renewed token.
  const key = visitOf(request)?.signInId ?? loginToken;
  return createHmac('sha256', key).update(NAME).digest('base64url');
}

/** A forged header can only make its sender's own cookie stricter. */
function isOnHttps(request: AppRequest): boolean {
  const signs = [request.protocol, headerOf(request, 'x-forwarded-proto'), setting({}, 'appUrl')];
  return visitOf(request)?.secure ?? signs.some((sign) => sign?.startsWith('https'));
}

function generateToken(request: AppRequest, response: AppResponse): void {
  const token = csrfToken(request);
  if (token === undefined || cookiesOf(request)[NAME] === token) return;
  // The app's scripts read this cookie, to send it back as the header.
  const options = { httpOnly: false, sameSite: 'strict', secure: isOnHttps(request) } as const;
  setCookie(response, NAME, token, options);
}

function verifyToken(request: AppRequest): void {
  const token = csrfToken(request);
  // With a Bearer header, session() does not look at the cookie.
  if (token === undefined || bearerOf(request) !== undefined) return;
  const presented = headerOf(request, NAME) ?? textOf(fieldOf(request, FORM_FIELD)) ?? '';
  if (!isSameSecret(presented, token)) throw mismatch();
}

export function csrfCheck<Request, Response>(options: CsrfOptions<Request, Response>): Check {
  checkOptions(options, RULES);
  const steps = options as CsrfOptions<AppRequest, AppResponse>;

  return async (request, response) => {
    // So that an override can fall back on the default, and a template can fill a form.
    const { locals } = response as { locals?: object };
    if (locals)
      Object.assign(locals, { generateToken, verifyToken, csrfToken: csrfToken(request) });

    if (isRead(request)) {
      if (steps.generateToken) await steps.generateToken(request, response);
      else generateToken(request, response);
      return;
    }
    if (!steps.verifyToken) return verifyToken(request);
    const verdict = await Promise.resolve()
      .then(() => steps.verifyToken?.(request, response))
      .catch(() => false);
    if (verdict === false) throw mismatch();
  };
}
