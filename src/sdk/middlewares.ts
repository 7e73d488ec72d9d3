import { authCheck, type AuthOptions } from './auth/auth.check.js';
import { csrfCheck, type CsrfOptions } from './csrf/csrf.check.js';
import { type Middleware, toMiddleware } from './http/middleware.js';

export { login } from './login/login.middleware.js';
export { default as session } from './session/session.middleware.js';

/** Lets through the callers that meet the options. It goes after `session()`. */
export function auth(options: AuthOptions = {}): Middleware {
  return toMiddleware(authCheck(options));
}

/** Refuses a write that carries the login cookie and not the CSRF token. */
export function csrf(options: CsrfOptions = {}): Middleware {
  return toMiddleware(csrfCheck(options));
}
