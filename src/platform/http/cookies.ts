import type { SerializeOptions } from '@fastify/cookie';
import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Issuer } from '../config/issuer.js';
import { digest } from '../sealing/secrets.js';

const SECURE_PREFIX = '__Host-postern_';

/**
 * With `__Host-`, a sibling domain cannot plant the cookie. It demands the path `/`, and no cookie
 * heeds a port, so issuers that share a host tell theirs apart by name.
 */
export function cookiePrefixOf({ secure, origin, basePath }: Issuer): string {
  if (!secure) return 'postern_';
  const place = new URL(origin).port + basePath;
  return place ? `${SECURE_PREFIX}${digest(place).toString('hex', 0, 4)}_` : SECURE_PREFIX;
}

/** Cookies for the issuer alone, out of reach of scripts. */
@Injectable()
export class Cookies {
  private readonly prefix: string;
  private readonly attributes: SerializeOptions;

  constructor(issuer: Issuer) {
    const { secure, basePath } = issuer;
    this.prefix = cookiePrefixOf(issuer);
    this.attributes = {
      httpOnly: true,
      sameSite: 'lax',
      secure,
      path: secure ? '/' : basePath || '/',
    };
  }

  get(request: FastifyRequest, name: string): string | undefined {
    return this.all(request)[this.prefix + name];
  }

  /** As `get`, but also under the name that version 1 gave it on any https issuer. */
  getLasting(request: FastifyRequest, name: string): string | undefined {
    const all = this.all(request);
    return (
      all[this.prefix + name] ?? (this.attributes.secure ? all[SECURE_PREFIX + name] : undefined)
    );
  }

  /** The values of the cookies whose names start so. */
  startingWith(request: FastifyRequest, start: string): string[] {
    return Object.entries(this.all(request)).flatMap(([name, value]) =>
      value && name.startsWith(this.prefix + start) ? [value] : [],
    );
  }

  set(reply: FastifyReply, name: string, value: string, maxAge?: number): void {
    reply.header(
      'set-cookie',
      reply.server.serializeCookie(this.prefix + name, value, { ...this.attributes, maxAge }),
    );
  }

  clear(reply: FastifyReply, name: string): void {
    this.set(reply, name, '', 0);
  }

  private all(request: FastifyRequest): Record<string, string | undefined> {
    return request.server.parseCookie(request.headers.cookie ?? '');
  }
}
