import { createHash } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { say } from '../errors/message.js';
import { Refusal } from '../errors/refusal.js';
import { SentFile } from '../http/multipart.js';
import { Parameters } from '../http/parameters.js';
import { isRead } from '../http/route-access.js';
import { surfaceOf } from '../http/surface.js';
import { digest } from '../sealing/secrets.js';

/** The hidden field that tells one rendering of a form from the next. */
export const FORM_KEY_FIELD = 'form_key';

export const KEY_HEADER = 'Idempotency-Key';
export const REPLAYED_HEADER = 'Idempotent-Replayed';
const MAX_KEY_LENGTH = 255;

export interface KeyedRequest {
  /** The same for each repeat of a request, and known to its sender alone. */
  name: string;
  content: string;
  isForm: boolean;
}

function contentOf({ method, url, body }: FastifyRequest): string {
  const text = JSON.stringify([method, url, body], (_, value: unknown) =>
    value instanceof SentFile
      ? [value.filename, createHash('sha256').update(value.bytes).digest('hex')]
      : value,
  );
  return digest(text).toString('hex');
}

function headerKey({ headers }: FastifyRequest): string | undefined {
  // The IETF draft quotes the key, and most clients do not.
  const key = headers[KEY_HEADER.toLowerCase()]?.toString().replace(/^"(.*)"$/, '$1');
  if (key === undefined || (key !== '' && key.length <= MAX_KEY_LENGTH)) return key;
  throw new Refusal('invalid', say('once.key_form', { header: KEY_HEADER, count: MAX_KEY_LENGTH }));
}

/** Undefined for a request that carries no key. */
export function keyOf(request: FastifyRequest): KeyedRequest | undefined {
  if (isRead(request.method)) return undefined;
  const isForm = surfaceOf(request) === 'page';
  const key = isForm ? new Parameters(request.body).optional(FORM_KEY_FIELD) : headerKey(request);
  if (key === undefined) return undefined;
  const { user } = request;
  const content = contentOf(request);
  // A form that is changed and sent again is a new request; a program's key must not be reused so.
  const name = JSON.stringify([
    user?.type,
    user?.id,
    user?.method,
    user?.clientId,
    key,
    isForm && content,
  ]);
  return { name, content, isForm };
}
