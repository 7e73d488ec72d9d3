import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Cookies } from '../../platform/http/cookies.js';
import { newSecret } from '../../platform/sealing/secrets.js';

const COOKIE = 'browser';
const YEAR = 365 * 86_400;

/** Tells one browser from another before anyone has signed in. It opens nothing by itself. */
@Injectable()
export class BrowserKeys {
  private readonly given = new WeakMap<FastifyRequest, string>();

  constructor(private readonly cookies: Cookies) {}

  of(request: FastifyRequest): string | undefined {
    return this.given.get(request) ?? this.cookies.get(request, COOKIE);
  }

  ensure(reply: FastifyReply): string {
    const known = this.of(reply.request);
    if (known) return known;
    const key = newSecret();
    this.given.set(reply.request, key);
    this.cookies.set(reply, COOKIE, key, YEAR);
    return key;
  }
}
