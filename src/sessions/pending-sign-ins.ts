import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Repository } from 'typeorm';
import { Cookies } from '../platform/http/cookies.js';
import { Seal, Sealer } from '../platform/sealing/sealer.js';
import { digest } from '../platform/sealing/secrets.js';
import { epochSeconds } from '../platform/time.js';
import { User } from '../users/user.entity.js';

const COOKIE = 'first_step';
const LIFETIME = 900;

const FIRST_STEP = new Seal<{ userId: string; amr: string[]; password: string; until: number }>(
  'first step of a sign-in',
);

/** Someone who has shown one factor. */
export interface FirstStep {
  user: User;
  amr: string[];
}

function fingerprintOf({ passwordHash }: User): string {
  return digest(passwordHash ?? '').toString('base64url');
}

/** Remembers the first step in the browser. It opens nothing but the second, and a new password ends it. */
@Injectable()
export class PendingSignIns {
  constructor(
    @InjectRepository(User) private readonly users: Repository<User>,
    private readonly cookies: Cookies,
    private readonly sealer: Sealer,
  ) {}

  keep(reply: FastifyReply, { user, amr }: FirstStep): void {
    const step = {
      userId: user.id,
      amr,
      password: fingerprintOf(user),
      until: epochSeconds() + LIFETIME,
    };
    this.cookies.set(reply, COOKIE, this.sealer.seal(FIRST_STEP, step), LIFETIME);
  }

  async current(request: FastifyRequest): Promise<FirstStep | undefined> {
    const step = this.sealer.open(FIRST_STEP, this.cookies.get(request, COOKIE) ?? '');
    if (!step || step.until < epochSeconds()) return undefined;
    const user = await this.users.findOneBy({ id: step.userId, disabled: false });
    return user && fingerprintOf(user) === step.password ? { user, amr: step.amr } : undefined;
  }

  forget(reply: FastifyReply): void {
    if (this.cookies.get(reply.request, COOKIE)) this.cookies.clear(reply, COOKIE);
  }
}
