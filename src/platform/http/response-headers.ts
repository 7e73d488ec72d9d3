import type { FastifyInstance } from 'fastify';
import type { Issuer } from '../config/issuer.js';
import { REQUEST_ID } from '../observing/request-id.js';
import { REPLAYED_HEADER } from '../once/request-key.js';
import { surfaceOf } from './surface.js';

/**
 * There is no `form-action`: Chromium applies it to every redirect after a form is sent, which
 * would stop the way from consent back to the app.
 */
export const PAGE_POLICY =
  "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; base-uri 'none'; frame-ancestors 'none'";

export function registerResponseHeaders(fastify: FastifyInstance, issuer: Issuer): void {
  const always = {
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    ...(issuer.secure && { 'strict-transport-security': 'max-age=31536000' }),
  };
  const forPages = {
    ...always,
    'content-security-policy': PAGE_POLICY,
    'x-frame-options': 'DENY',
    'referrer-policy': 'same-origin',
  };
  // Any origin may call with a token of its own. None may with the user's cookie.
  const forPrograms = {
    ...always,
    'access-control-allow-origin': '*',
    'access-control-expose-headers': `WWW-Authenticate, X-Request-Id, Retry-After, DPoP-Nonce, ${REPLAYED_HEADER}`,
  };
  fastify.addHook('onRequest', (request, reply, done) => {
    reply
      .headers(surfaceOf(request) === 'page' ? forPages : forPrograms)
      .header(REQUEST_ID, request.id);
    done();
  });
}
