import type { IncomingMessage } from 'node:http';
import { Refusal, type Unavailable } from '../http/refusal.js';
import { type AppRequest, rawOf } from '../http/request.js';

/** What `login()` knows about a request, for the checks that come after it. */
export interface Visit {
  secure: boolean;
  /** Random, and the same from sign-in to sign-out. */
  signInId?: string;
  /** Set if this is a browser that asks for a page, and signing in could help it. */
  signInUrl?: string;
  /** Set if the login token was due for renewal and Postern was away. */
  outage?: Unavailable;
}

const visits = new WeakMap<IncomingMessage, Visit>();

export function noteVisit(request: AppRequest, visit: Visit): void {
  visits.set(rawOf(request), visit);
}

export function visitOf(request: AppRequest): Visit | undefined {
  return visits.get(rawOf(request));
}

/** A 401 with its challenge (RFC 6750 §3), or for a browser the way to the sign-in. */
export function unauthenticated(
  request: AppRequest,
  body: Refusal['body'],
  challenge = 'Bearer',
): Refusal {
  const location = visitOf(request)?.signInUrl;
  return location
    ? new Refusal(303, body, { location, 'cache-control': 'no-store' })
    : new Refusal(401, body, { 'www-authenticate': challenge });
}
