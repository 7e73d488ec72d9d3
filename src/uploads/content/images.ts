import type { Sharp } from 'sharp';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Semaphore } from '../../platform/semaphore.js';

export const MAX_PIXELS = 25_000_000;
/** A baseline JPEG, as phones make, is shrunk while it is read, and so needs little memory. */
const MAX_CAMERA_PIXELS = 210_000_000;
const MAX_WAITING = 100;
const KEPT_QUALITY = 88;

const FORMATS = new Map<string, 'jpeg' | 'png' | 'webp' | 'gif' | 'avif'>([
  ['image/jpeg', 'jpeg'],
  ['image/png', 'png'],
  ['image/webp', 'webp'],
  ['image/gif', 'gif'],
  ['image/avif', 'avif'],
]);

/** One at a time bounds the memory, and leaves Node's other threads to sign-ins and tokens. */
const turns = new Semaphore(1);

export interface Image {
  bytes: Buffer;
  width: number;
  height: number;
}

export interface Box {
  width: number;
  height: number;
  quality: number;
}

export function isImageType(mimeType: string): boolean {
  return FORMATS.has(mimeType);
}

async function withImage<T>(
  bytes: Buffer,
  animated: boolean,
  work: (image: Sharp) => Promise<T>,
): Promise<T> {
  if (turns.waiting >= MAX_WAITING)
    throw new Refusal('throttled', 'upload.busy', {
      retryAfter: 2,
    });
  const { default: sharp } = await import('sharp');
  sharp.cache(false);
  // `cleanImage` checks the pixels itself, to say what the limit is. Cameras' files often have small faults.
  return turns.take(() =>
    work(
      sharp(bytes, { animated, limitInputPixels: false, failOn: 'error' }).timeout({ seconds: 20 }),
    ),
  );
}

function encode(image: Sharp, mimeType: string, quality: number, palette = false): Sharp {
  const format = FORMATS.get(mimeType)!;
  const options = {
    jpeg: { quality },
    png: { palette },
    webp: { quality },
    gif: {},
    avif: { quality: Math.min(quality, 60), effort: 0 },
  };
  return image.keepIccProfile().toFormat(format, options[format]);
}

async function readingImage<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof Refusal ? error : Refusal.field('file', 'upload.damaged');
  }
}

function checkPixels(pixels: number, count: number): void {
  if (pixels > count)
    throw Refusal.field('file', say('upload.too_many_pixels', { count }), 'too_large');
}

/** Upright, and with no metadata but its colour profile. */
export function cleanImage(bytes: Buffer, mimeType: string): Promise<Image> {
  return withImage(bytes, true, (image) =>
    readingImage(async () => {
      // From the header alone. An animation's height is that of all its frames.
      const { width, height, isPalette, space } = await image.metadata();
      checkPixels(width * height, MAX_PIXELS);
      // Left to itself sharp writes RGB, in which a grey scan outgrows the size limit.
      if (space === 'b-w') image.toColourspace(space);
      const { data, info } = await encode(
        image.autoOrient(),
        mimeType,
        KEPT_QUALITY,
        isPalette,
      ).toBuffer({ resolveWithObject: true });
      return { bytes: data, width: info.width, height: info.pageHeight ?? info.height };
    }),
  );
}

/** Makes an image that is too large fit into `side` pixels and `limit` bytes. Any other stays as it is. */
export function shrinkImage(
  bytes: Buffer,
  mimeType: string,
  side: number,
  limit: number,
): Promise<Buffer> {
  return withImage(bytes, false, (image) =>
    readingImage(async () => {
      const { width, height, format, isProgressive } = await image.metadata();
      if (bytes.length <= limit && width * height <= MAX_PIXELS) return bytes;
      checkPixels(
        width * height,
        format === 'jpeg' && !isProgressive ? MAX_CAMERA_PIXELS : MAX_PIXELS,
      );
      for (let box = side; ; box = Math.floor(box * 0.75)) {
        const fitted = image
          .clone()
          .autoOrient()
          .resize(box, box, { fit: 'inside', withoutEnlargement: true });
        const shrunk = await encode(fitted, mimeType, KEPT_QUALITY).toBuffer();
        if (shrunk.length <= limit || box < 64) return shrunk;
      }
    }),
  );
}

/** Fills the box and crops from the centre. An animation gives its first frame. */
export function resizeImage(
  bytes: Buffer,
  mimeType: string,
  { width, height, quality }: Box,
): Promise<Buffer> {
  return withImage(bytes, false, (image) =>
    encode(image.resize(width, height), mimeType, quality).toBuffer(),
  );
}
