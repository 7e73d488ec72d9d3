import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { SentFile } from '../../platform/http/multipart.js';
import { isRecord } from '../../platform/http/parameters.js';

const MAX_NAME_LENGTH = 255;

/** The name alone, without a folder, and without what could break a header or disguise an ending. */
export function tidyFilename(sent: string): string {
  const name = sent
    .split(/[/\\]/)
    .at(-1)!
    .toWellFormed()
    .replace(/[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, '')
    .trim();
  if (name === '') throw Refusal.field('filename', 'field.required');
  if (name.length > MAX_NAME_LENGTH)
    throw Refusal.field('filename', say('field.too_long', { count: MAX_NAME_LENGTH }));
  return name;
}

/** Also as tools write it: in lines, unpadded, URL-safe, or as a `data:` URL. */
export function decodeBase64(text: string): Buffer {
  const data = text
    .trim()
    .replace(/^data:[^,]{0,200};base64,/i, '')
    .replace(/\s/g, '')
    .replace(/={1,2}$/, '');
  if (/[^\w+/-]/.test(data) || data.length % 4 === 1) throw Refusal.field('body', 'upload.base64');
  return Buffer.from(data, 'base64');
}

/** From a multipart form's `file`, or from JSON's `filename` and `body`. */
export function readSentFile(request: unknown): SentFile {
  const { file, filename, body } = isRecord(request) ? request : {};
  if (file instanceof SentFile) return file;
  if (typeof body !== 'string') throw Refusal.field('body', 'upload.body_form');
  return new SentFile(typeof filename === 'string' ? filename : '', decodeBase64(body));
}
