import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Cookies } from '../platform/http/cookies.js';
import { Seal, Sealer } from '../platform/sealing/sealer.js';
import { digest } from '../platform/sealing/secrets.js';
import { epochSeconds } from '../platform/time.js';
import { loginKey } from '../users/addresses.js';
import { User } from '../users/user.entity.js';

const COOKIE = 'known_browser';
const LIFETIME = 180 * 86_400;

const KNOWN = new Seal<{ id: string; logins: string[]; until: number }>('known browser');

/**
 * Remembers that a browser has had an account's password. Its failures there are then counted by
 * themselves, so that someone who guesses from the same network cannot lock it out.
 */
@Injectable()
export class KnownBrowsers {
  constructor(
    private readonly cookies: Cookies,
    private readonly sealer: Sealer,
  ) {}

  idFor(request: FastifyRequest, login: string): string | undefined {
    const known = this.sealer.open(KNOWN, this.cookies.get(request, COOKIE) ?? '');
    return known && known.until > epochSeconds() && known.logins.includes(loginKey(login))
      ? known.id
      : undefined;
  }

  /** The id follows the password, so that cookies collected with an old one bring no more guesses. */
  remember(reply: FastifyReply, { usernameKey, emailKey, passwordHash }: User): void {
    const id = digest(passwordHash ?? '').toString('base64url', 0, 12);
    const known = {
      id,
      logins: [usernameKey, emailKey ?? usernameKey],
      until: epochSeconds() + LIFETIME,
    };
    this.cookies.set(reply, COOKIE, this.sealer.seal(KNOWN, known), LIFETIME);
  }
}
