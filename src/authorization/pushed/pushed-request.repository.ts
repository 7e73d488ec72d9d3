import { Injectable } from '@nestjs/common';
import { Database, Statement } from '../../platform/database/database.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { digest } from '../../platform/sealing/secrets.js';
import { type Carried, pendingFrom, type PendingRequest } from '../request/pending-request.js';

export const PUSHED_PREFIX = 'urn:ietf:params:oauth:request_uri:';

/** How many seconds the browser has to arrive, and then the user to decide. */
export const TIME_TO_ARRIVE = 90;
const TIME_TO_DECIDE = 3600;

const CREATE = new Statement(`
  INSERT INTO pushed_requests (hash, client_id, request, usable_until, expires_at)
  VALUES ($1, $2, $3, now() + interval '${TIME_TO_ARRIVE} seconds', now() + interval '${TIME_TO_DECIDE} seconds')`);

const FIND = new Statement<{ request: Carried }>(
  'SELECT request FROM pushed_requests WHERE hash = $1 AND client_id = $2 AND usable_until > now()',
);

const SPEND = new Statement(
  'DELETE FROM pushed_requests WHERE hash = $1 AND expires_at > now() RETURNING 1',
);

function unusable(): OAuthError {
  return new OAuthError(
    'invalid_request_uri',
    'The request_uri is unknown, expired, used or for another client. Go back to the app and start again.',
  );
}

/**
 * RFC 9126. A request is spent by the code that it yields, not by being opened, since browsers
 * and virus scanners open links ahead of the user.
 */
@Injectable()
export class PushedRequestRepository {
  constructor(private readonly database: Database) {}

  async keep(requestUri: string, clientId: string, request: Carried): Promise<void> {
    await this.database.run(CREATE, [digest(requestUri), clientId, request]);
  }

  async open(requestUri: string, clientId: string): Promise<PendingRequest> {
    const [found] = await this.database.run(FIND, [digest(requestUri), clientId]);
    if (!found) throw unusable();
    return pendingFrom({ ...found.request, pushedAs: requestUri, startedAt: Date.now() });
  }

  async spend(requestUri: string): Promise<void> {
    if (!(await this.database.any(SPEND, [digest(requestUri)]))) throw unusable();
  }
}
