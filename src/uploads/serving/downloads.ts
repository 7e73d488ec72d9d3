import { Injectable } from '@nestjs/common';
import contentDisposition from 'content-disposition';
import type { FastifyReply } from 'fastify';
import { LRUCache } from 'lru-cache';
import { Refusal } from '../../platform/errors/refusal.js';
import { type Box, resizeImage } from '../content/images.js';
import { servingOf } from '../content/media-type.js';
import { ImageSize, ResizeQuery } from '../upload.dto.js';
import { Upload } from '../upload.entity.js';
import { UploadsService } from '../uploads.service.js';

const CACHE_BYTES = 16 * 1024 * 1024;
const WEEK = 7 * 86_400;

export function requireImage({ width, height }: Upload): ImageSize {
  if (width === null || height === null) throw new Refusal('invalid', 'upload.cannot_resize');
  return { width, height };
}

function boxOf(upload: Upload, { w, h, q }: ResizeQuery): Box | undefined {
  if (!w && !h && !q) return undefined;
  if (!w || !h) throw Refusal.field(w ? 'h' : 'w', 'upload.resize_sides');
  requireImage(upload);
  return { width: w, height: h, quality: q ?? 80 };
}

/** Sends a file that the caller may read. */
@Injectable()
export class Downloads {
  /** Reached only through a file's row, so a removed file is never served from here. */
  private readonly resized = new LRUCache<string, Buffer, () => Promise<Buffer>>({
    maxSize: CACHE_BYTES,
    sizeCalculation: (bytes) => bytes.length + 512,
    fetchMethod: (_key, _stale, { context: make }) => make(),
    ignoreFetchAbort: true,
  });

  constructor(private readonly uploads: UploadsService) {}

  async send(reply: FastifyReply, upload: Upload, query: ResizeQuery): Promise<void> {
    const box = boxOf(upload, query);
    const version = [
      upload.sha256.toString('base64url'),
      ...(box ? [box.width, box.height, box.quality] : []),
    ].join('-');
    const etag = `"${version}"`;
    const isKnown = reply.request.headers['if-none-match']?.includes(etag);
    const bytes = isKnown ? undefined : await this.bytesOf(upload, version, box);

    const { type, inline } = servingOf(upload);
    reply.headers({
      etag,
      'cache-control': upload.public ? `public, max-age=${WEEK}` : 'private, no-store',
      'content-security-policy': "default-src 'none'; sandbox",
      'content-disposition': contentDisposition(upload.filename, {
        type: inline ? 'inline' : 'attachment',
        fallback: upload.filename.replace(/[^\x20-\x7E]/gu, '_'),
      }),
    });
    if (bytes) reply.type(type).send(bytes);
    else reply.code(304).send();
  }

  private bytesOf(upload: Upload, version: string, box: Box | undefined): Promise<Buffer> {
    if (!box) return this.uploads.bytesOf(upload);
    const context = async () =>
      resizeImage(await this.uploads.bytesOf(upload), upload.mimeType, box);
    return this.resized.forceFetch(version, { context });
  }
}
