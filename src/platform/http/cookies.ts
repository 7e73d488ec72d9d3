import type { SerializeOptions } from '@fastify/cookie';
import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Issuer } from '../config/issuer.js';

/** Cookies for the issuer alone, out of reach of scripts. */
@Injectable()
export class Cookies {
  private readonly prefix: string;
  private readonly attributes: SerializeOptions;

  constructor({ secure, basePath }: Issuer) {
    // With `__Host-`, a sibling domain cannot plant the cookie. It demands the path `/`.
    this.prefix = secure ? '__Host-postern_' : 'postern_';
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
