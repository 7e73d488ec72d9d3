import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Pages } from '../../platform/pages/pages.js';
import { User } from '../../users/user.entity.js';
import { BrowserSessions } from '../browser-sessions.js';
import type { SignInRequest } from './sign-in-link.js';

/** Where every way in ends, whatever has proved who the user is. */
@Injectable()
export class Entrance {
  constructor(
    private readonly sessions: BrowserSessions,
    private readonly pages: Pages,
  ) {}

  async enter(
    reply: FastifyReply,
    user: User,
    amr: string[],
    signIn: SignInRequest,
  ): Promise<void> {
    await this.sessions.begin(reply, user, amr);
    this.pages.goTo(reply, signIn.returnTo);
  }
}
