import { randomBytes } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { redact } from '../errors/redact.js';

export const REQUEST_ID = 'x-request-id';

const PREFIX = randomBytes(5).toString('hex');
let count = 0;

/** A proxy's own id is kept, so that its log and ours can be joined. It decides nothing. */
export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers[REQUEST_ID];
  return typeof given === 'string' && /^[\w.:-]{1,64}$/.test(given) && redact(given) === given
    ? given
    : `${PREFIX}-${(++count).toString(36)}`;
}
