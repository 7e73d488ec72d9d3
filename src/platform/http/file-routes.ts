import type { FastifyInstance, FastifyRequest } from 'fastify';
import { say } from '../errors/message.js';
import { Refusal } from '../errors/refusal.js';
import { codeOf } from '../errors/system.error.js';
import { refuseType } from './body-parsers.js';
import { parseMultipart } from './multipart.js';
import { addRouteConfig } from './route-config.js';
import { surfaceOf } from './surface.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    takesFile?: boolean;
    fileLimits?: FileLimits;
  }
}

/** A client that is still sending would miss the refusal if the connection were cut. */
const MAX_DRAINED_BYTES = 64 * 1024 * 1024;

/** For a route that takes several files in one field. `bytes` is for all of them together. */
export interface FileLimits {
  bytes: number;
  files: number;
}

/** Marks a route whose body may hold one file, as multipart or in base64. */
export function TakesFile(fileLimits?: FileLimits): MethodDecorator {
  return (_target, _key, { value }) =>
    addRouteConfig(value as object, { takesFile: true, fileLimits });
}

export function fileTooLarge(limit: number): Refusal {
  return Refusal.field('file', say('upload.too_many_bytes', { count: limit }), 'too_large');
}

/** As `fileTooLarge`, for a page. */
export function fileTooLargeForPeople(limit: number): Refusal {
  const size =
    limit < 2 ** 20
      ? `${Math.floor(limit / 1024)} kB`
      : `${Math.floor((limit / 2 ** 20) * 10) / 10} MB`;
  return Refusal.field('file', say('upload.too_large', { size }), 'too_large');
}

/** A file sent as the whole body fails in the text parsers, whose advice does not fit it. */
function isBareFile(error: unknown, { body, headers }: FastifyRequest): boolean {
  return (
    error instanceof Refusal &&
    ['invalid', 'unsupported_media_type'].includes(error.kind) &&
    body === undefined &&
    !/^(multipart\/form-data|application\/json)/i.test(headers['content-type'] ?? '')
  );
}

/** Gives those routes their own limit, and them alone multipart bodies. */
export function registerFileRoutes(fastify: FastifyInstance, uploadLimit: number): void {
  fastify.addHook('onRoute', (route) => {
    if (!route.config?.takesFile) return;
    const fileLimit = Math.max(route.config.fileLimits?.bytes ?? 0, uploadLimit);
    // Base64 adds a third, and its line breaks and escaped slashes some more.
    route.bodyLimit = Math.ceil(fileLimit * 1.5) + 16_384;
    route.errorHandler = (error, request, reply) => {
      if (isBareFile(error, request))
        throw new Refusal('unsupported_media_type', 'upload.needs_multipart');
      if (codeOf(error) !== 'FST_ERR_CTP_BODY_TOO_LARGE') throw error;
      if (Number(request.headers['content-length']) <= MAX_DRAINED_BYTES)
        reply.removeHeader('connection');
      throw surfaceOf(request) === 'page'
        ? fileTooLargeForPeople(fileLimit)
        : fileTooLarge(fileLimit);
    };
  });
  fastify.addContentTypeParser(
    'multipart/form-data',
    { parseAs: 'buffer' },
    async (request: FastifyRequest, body: Buffer) =>
      request.routeOptions.config.takesFile
        ? parseMultipart(
            request.headers['content-type']!,
            body,
            request.routeOptions.config.fileLimits?.files,
          )
        : refuseType(),
  );
}
