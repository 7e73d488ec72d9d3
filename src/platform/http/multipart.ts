import { Busboy } from '@fastify/busboy';
import { say, type Wording } from '../errors/message.js';
import { Refusal } from '../errors/refusal.js';

const MAX_PARTS = 20;

export class SentFile {
  constructor(
    readonly filename: string,
    readonly bytes: Buffer,
  ) {}
}

function malformed(problem: Wording): Refusal {
  return new Refusal('invalid', problem);
}

/** The HTML standard's escapes for a file name in a form. */
function unescapeName(name: string): string {
  return name.replace(/%(22|0D|0A)/g, decodeURIComponent);
}

/**
 * A form's fields as text, and its files as `SentFile`. A file field that was left empty is absent.
 * Where `maxFiles` allows several, a field's files come as a list.
 */
export function parseMultipart(
  contentType: string,
  body: Buffer,
  maxFiles = 1,
): Promise<Record<string, unknown>> {
  const parts = new Map<string, string | SentFile | SentFile[]>();
  // The route's limit bounds a field, which the parser would otherwise cut short without a word.
  const limits = { parts: MAX_PARTS + maxFiles - 1, fieldSize: Infinity };
  return new Promise<Record<string, unknown>>((resolve, reject) => {
    const broken = () => reject(malformed('multipart.broken'));
    const add = (name: string, value: string | SentFile) => {
      const before = parts.get(name);
      if (maxFiles > 1 && value instanceof SentFile && typeof before !== 'string')
        parts.set(name, [before ?? [], value].flat());
      else if (before === undefined) parts.set(name, value);
      else reject(malformed('multipart.repeated'));
    };
    new Busboy({ headers: { 'content-type': contentType }, limits })
      .on('field', add)
      .on('file', (name, stream, sentName: string | undefined) => {
        const filename = sentName ?? '';
        const chunks: Buffer[] = [];
        stream.on('error', broken);
        stream.on('data', (chunk: Buffer) => chunks.push(chunk));
        stream.on('end', () => {
          if (filename !== '' || chunks.length > 0)
            add(name, new SentFile(unescapeName(filename), Buffer.concat(chunks)));
        });
      })
      .on('partsLimit', () =>
        reject(malformed(say('multipart.too_many_parts', { count: limits.parts }))),
      )
      .on('error', broken)
      .on('finish', () => resolve(Object.fromEntries(parts)))
      .end(body);
  }).catch((error: unknown) => {
    throw error instanceof Refusal ? error : malformed('multipart.no_boundary');
  });
}
