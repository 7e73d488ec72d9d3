import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Pages } from '../../platform/pages/pages.js';
import { User } from '../../users/user.entity.js';
import { BrowserSessions } from '../browser-sessions.js';
import { FactorRepository } from '../factors/factor.repository.js';
import { HalfSignIns } from './half-sign-ins.js';
import { SignInLink, type SignInRequest } from './sign-in-link.js';

/** Where every way in ends, whatever has proved who the user is. */
@Injectable()
export class Entrance {
  constructor(
    private readonly sessions: BrowserSessions,
    private readonly halves: HalfSignIns,
    private readonly factors: FactorRepository,
    private readonly link: SignInLink,
    private readonly pages: Pages,
  ) {}

  /** Signs the user in, or first asks for a second factor if they have or need one. */
  async enter(
    reply: FastifyReply,
    user: User,
    amr: string[],
    signIn: SignInRequest,
  ): Promise<void> {
    if (await this.factors.isDue(user.id, amr)) {
      this.halves.keep(reply, { user, amr });
      return this.pages.redirect(reply, this.link.toSecondStep(signIn));
    }
    await this.sessions.begin(reply, user, amr);
    this.pages.goTo(reply, signIn.returnTo);
  }
}
