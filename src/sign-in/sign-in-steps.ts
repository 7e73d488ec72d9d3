import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Issuer } from '../platform/config/issuer.js';
import { Pages } from '../platform/pages/pages.js';
import { User } from '../users/user.entity.js';
import { BrowserSessions } from '../sessions/browser-sessions.js';
import { FactorRepository } from '../sessions/factor.repository.js';
import { PendingSignIns } from '../sessions/pending-sign-ins.js';
import { SignInLink, type SignInRequest } from './sign-in-link.js';

/** Where every way in ends, whatever has proved who the user is. */
@Injectable()
export class SignInSteps {
  constructor(
    private readonly sessions: BrowserSessions,
    private readonly pendingSignIns: PendingSignIns,
    private readonly factors: FactorRepository,
    private readonly link: SignInLink,
    private readonly issuer: Issuer,
    private readonly pages: Pages,
  ) {}

  async enter(
    reply: FastifyReply,
    user: User,
    amr: string[],
    signIn: SignInRequest,
  ): Promise<void> {
    this.pages.redirect(reply, await this.admit(reply, user, amr, signIn));
  }

  /** Signs the user in, unless they have or need a second factor. Returns where the browser goes on. */
  async admit(
    reply: FastifyReply,
    user: User,
    amr: string[],
    signIn: SignInRequest,
  ): Promise<string> {
    if (await this.factors.isDue(user.id, amr)) {
      await this.factors.checkMayEnrol(user.id, amr);
      this.pendingSignIns.keep(reply, { user, amr });
      return this.link.toSecondStep(signIn);
    }
    await this.sessions.begin(reply, user, amr);
    return this.issuer.url(signIn.returnTo);
  }
}
