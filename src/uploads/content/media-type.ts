import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Upload } from '../upload.entity.js';

const UTF_16 = /^(fffe|feff)/;

/** Text in any common encoding has no control bytes but for white space, unless it is UTF-16. */
function textOf(bytes: Buffer): string | undefined {
  const start = bytes.subarray(0, 4096);
  if (UTF_16.test(start.toString('hex', 0, 2)))
    return start.toString('latin1').replaceAll('\0', '');
  return start.some((byte) => byte < 9 || (byte > 13 && byte < 32 && byte !== 26 && byte !== 27))
    ? undefined
    : start.toString('latin1');
}

/** From the content alone. Text comes first: many signatures are just two letters, such as `BM`. */
export async function mediaTypeOf(bytes: Buffer): Promise<string> {
  const text = textOf(bytes);
  if (text !== undefined && !text.startsWith('%PDF-')) {
    if (/<(!doctype\s+html|html[\s>])/i.test(text)) return 'text/html';
    return /<svg[\s>]/i.test(text) ? 'image/svg+xml' : 'text/plain';
  }
  const { fileTypeFromBuffer } = await import('file-type');
  const mime = (await fileTypeFromBuffer(bytes).catch(() => undefined))?.mime;
  return mime === 'image/apng' ? 'image/png' : (mime ?? 'application/octet-stream');
}

/** How a file is served: as what it is only if no browser would run it. */
export function servingOf({ mimeType, width }: Pick<Upload, 'mimeType' | 'width'>): {
  type: string;
  inline: boolean;
} {
  if (width !== null || /^(audio|video)\//.test(mimeType)) return { type: mimeType, inline: true };
  return {
    type: /^text\/|xml$/.test(mimeType) ? 'text/plain' : 'application/octet-stream',
    inline: false,
  };
}

/** Names the type as people know it, such as PDF or HEIC. */
export function notAnImage(field: string, mimeType: string): Refusal {
  const subtype =
    mimeType === 'text/plain'
      ? 'txt'
      : /\/(?:x-)?([a-z\d]{2,6})(?:\+xml|-sequence)?$/.exec(mimeType)?.[1];
  return Refusal.field(
    field,
    subtype
      ? say('upload.wrong_image_type', { type: subtype.toUpperCase() })
      : 'upload.not_an_image',
  );
}
