import type { FastifyRequest } from 'fastify';

/** The credentials of the Authorization header, when it uses this scheme in any letter case. */
export function credentialsOf(
  request: Pick<FastifyRequest, 'headers'>,
  scheme: 'basic' | 'bearer' | 'dpop',
): string | undefined {
  const header = request.headers.authorization?.trim() ?? '';
  const [name = ''] = header.split(/\s/, 1);
  return name.toLowerCase() === scheme ? header.slice(name.length).trim() : undefined;
}
