import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Repository } from 'typeorm';
import { isMultiFactor } from '../access/assurance.js';
import { Cookies } from '../platform/http/cookies.js';
import { Seal, Sealer } from '../platform/sealing/sealer.js';
import { digest } from '../platform/sealing/secrets.js';
import { epochSeconds } from '../platform/time.js';
import { notEnded } from '../users/sources.js';
import { User } from '../users/user.entity.js';
import type { Authentication } from './authentication.js';
import { FactorRepository } from './factor.repository.js';

const COOKIE = 'first_step';
const LIFETIME = 900;

interface Pending extends Omit<Authentication, 'user'> {
  userId: string;
  password: string;
  /** The user's factors, once a second one has been shown. */
  factorIds?: string[];
  until: number;
}

const PENDING = new Seal<Pending>('first step of a sign-in');

function fingerprintOf({ passwordHash }: User): string {
  return digest(passwordHash ?? '').toString('base64url');
}

/**
 * Remembers a sign-in in the browser while steps are due. It opens nothing but their pages. A new
 * password ends it, and so does the removal of a factor that it may have shown.
 */
@Injectable()
export class PendingSignIns {
  constructor(
    @InjectRepository(User) private readonly users: Repository<User>,
    private readonly factors: FactorRepository,
    private readonly cookies: Cookies,
    private readonly sealer: Sealer,
  ) {}

  async keep(reply: FastifyReply, { user, amr, origin }: Authentication): Promise<void> {
    const pending: Pending = {
      userId: user.id,
      amr,
      origin,
      password: fingerprintOf(user),
      factorIds: isMultiFactor(amr) ? await this.factorIdsOf(user) : undefined,
      until: epochSeconds() + LIFETIME,
    };
    this.cookies.set(reply, COOKIE, this.sealer.seal(PENDING, pending), LIFETIME);
  }

  async current(request: FastifyRequest): Promise<Authentication | undefined> {
    const pending = this.sealer.open(PENDING, this.cookies.get(request, COOKIE) ?? '');
    if (!pending || pending.until < epochSeconds()) return undefined;
    const { userId, amr, origin, password, factorIds = [] } = pending;
    const user = await this.users.findOneBy({ id: userId, disabled: false, expiresAt: notEnded() });
    if (!user || fingerprintOf(user) !== password) return undefined;
    const held = factorIds.length > 0 ? await this.factorIdsOf(user) : [];
    return factorIds.every((id) => held.includes(id)) ? { user, amr, origin } : undefined;
  }

  forget(reply: FastifyReply): void {
    if (this.cookies.get(reply.request, COOKIE)) this.cookies.clear(reply, COOKIE);
  }

  private async factorIdsOf({ id }: User): Promise<string[]> {
    return (await this.factors.of(id)).map((factor) => factor.id);
  }
}
