import type { FastifyInstance } from 'fastify';
import { say } from '../errors/message.js';
import { Refusal } from '../errors/refusal.js';
import type { SurfaceName } from './surface.js';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];

/**
 * Watches the routes being added. The function it returns then gives every path the methods that
 * it lacks: a CORS preflight where programs call, and 405 for the rest.
 */
export function watchRoutes(fastify: FastifyInstance): () => void {
  const paths = new Map<string, { surface: SurfaceName; methods: string[] }>();
  fastify.addHook('onRoute', ({ url, method, config }) => {
    const methods = [...(paths.get(url)?.methods ?? []), ...[method].flat()];
    paths.set(url, { surface: config?.surface ?? 'api', methods });
  });

  return () => {
    for (const [url, { surface, methods }] of new Map(paths)) {
      const allow = methods.join(', ');
      fastify.route({
        url,
        method: METHODS.filter((method) => !methods.includes(method)),
        config: { surface },
        handler(request, reply) {
          if (request.method !== 'OPTIONS' || surface === 'page') {
            reply.header('allow', allow);
            throw new Refusal(
              'method_not_allowed',
              say('request.wrong_method', { allow, method: request.method }),
            );
          }
          reply.code(204).headers({
            'access-control-allow-methods': allow,
            'access-control-allow-headers':
              request.headers['access-control-request-headers'] ?? 'authorization, content-type',
            'access-control-max-age': '7200',
          });
          reply.send();
        },
      });
    }
  };
}
