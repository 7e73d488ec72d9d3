import { HttpException } from '@nestjs/common';
import { isBrokenReference, isDatabaseAway } from '../database/database-errors.js';
import { say, verbatim } from '../errors/message.js';
import { Refusal } from '../errors/refusal.js';
import { messageOf } from '../errors/system.error.js';
import { MAX_BODY_BYTES } from './body-parsers.js';

/** What the caller is told of any error. */
export function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof HttpException && error.getStatus() < 500) return fromFramework(error);
  if (isBrokenReference(error)) {
    return new Refusal('conflict', 'request.just_removed');
  }
  if (isDatabaseAway(error)) {
    return new Refusal('unavailable', 'server.database_away', {
      reason: messageOf(error),
      retryAfter: 2,
    });
  }
  return new Refusal('internal', 'server.failed');
}

function fromFramework(error: HttpException): Refusal {
  switch (error.getStatus()) {
    case 404:
      return new Refusal('not_found', 'request.no_route');
    case 413:
      return new Refusal('too_large', say('request.too_large', { count: MAX_BODY_BYTES }));
    case 415:
      return new Refusal('unsupported_media_type', 'request.content_type');
    default:
      return new Refusal('invalid', verbatim(error.message));
  }
}
