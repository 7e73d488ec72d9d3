import { HttpException } from '@nestjs/common';
import { isBrokenReference, isDatabaseAway } from '../database/database-errors.js';
import { Refusal } from '../errors/refusal.js';
import { messageOf } from '../errors/system.error.js';
import { phrase } from '../translations/translate.js';
import { MAX_BODY_BYTES } from './body-parsers.js';

/** What the caller is told of any error. */
export function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof HttpException && error.getStatus() < 500) return fromFramework(error);
  if (isBrokenReference(error)) {
    return new Refusal(
      'conflict',
      phrase('Something that this request refers to has just been removed.'),
    );
  }
  if (isDatabaseAway(error)) {
    return new Refusal(
      'unavailable',
      phrase('The server cannot use its database right now. Try again in a moment.'),
      {
        reason: messageOf(error),
        retryAfter: 2,
      },
    );
  }
  return new Refusal(
    'internal',
    phrase('Something went wrong on the server. Its log has the details.'),
  );
}

function fromFramework(error: HttpException): Refusal {
  switch (error.getStatus()) {
    case 404:
      return new Refusal('not_found', phrase('There is nothing at this address.'));
    case 413:
      return new Refusal(
        'too_large',
        phrase('The request body must be at most {count} bytes.', { count: MAX_BODY_BYTES }),
      );
    case 415:
      return new Refusal(
        'unsupported_media_type',
        'The Content-Type header is missing or malformed.',
      );
    default:
      return new Refusal('invalid', error.message);
  }
}
