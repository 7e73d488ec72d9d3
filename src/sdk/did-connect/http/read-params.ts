import type { IncomingMessage } from 'node:http';
import { Refusal } from '../../http/refusal.js';
import { type AppRequest, headerOf, isRead, targetOf } from '../../http/request.js';
import { type Fields, isFields, parseFields } from '../wire/fields.js';

const MAX_BODY_SIZE = 1024 * 1024;

async function readBody(request: IncomingMessage): Promise<Fields> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_BODY_SIZE) chunks.push(chunk);
  }
  if (size > MAX_BODY_SIZE) throw new Refusal(413, { error: 'The body is too large.' });
  const text = Buffer.concat(chunks).toString();
  const isForm = headerOf(request, 'content-type')?.includes('x-www-form-urlencoded');
  return isForm ? Object.fromEntries(new URLSearchParams(text)) : (parseFields(text) ?? {});
}

/** The body and then the query. The body is read here unless a parser has done so. */
export async function readParams(request: IncomingMessage & AppRequest): Promise<Fields> {
  const isUnread = !isRead(request) && !request.readableEnded;
  const body = isUnread ? await readBody(request) : request.body;
  return { ...(isFields(body) && body), ...Object.fromEntries(targetOf(request).query) };
}
