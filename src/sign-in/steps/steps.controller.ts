import { Controller, Get, Post, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { visitor } from '../../access/actor.js';
import { isMultiFactor } from '../../access/assurance.js';
import { Extensions } from '../../platform/extensions.js';
import { Parameters } from '../../platform/http/parameters.js';
import { isRead, Public } from '../../platform/http/route-access.js';
import { Surface } from '../../platform/http/surface.js';
import { OnceOnly } from '../../platform/once/once-only.js';
import { Pages } from '../../platform/pages/pages.js';
import type { Authentication } from '../../sessions/authentication.js';
import { BrowserSessions } from '../../sessions/browser-sessions.js';
import { PendingSignIns } from '../../sessions/pending-sign-ins.js';
import { type StepName, StepRepository, STEPS } from '../../sessions/step.repository.js';
import { routeOfStep, SECOND_STEP_ROUTE, SignInLink, type SignInRequest } from '../sign-in-link.js';
import { SignInSteps } from './sign-in-steps.js';
import { ONCE_FIELD, type StepHandler, StepPage, type StepVisit } from './step-page.js';

const ROUTES = STEPS.map(({ name }) => routeOfStep(name));

/** Who is at which step, and what follows it. */
interface Turn extends Pick<StepVisit, 'done'> {
  name: StepName;
  authentication: Authentication;
  sessionId?: string;
}

/** The steps' pages: for a sign-in that is under way, and for a session that needs more. */
@Controller()
@Surface('page')
@ApiExcludeController()
export class StepsController {
  constructor(
    private readonly steps: SignInSteps,
    private readonly repository: StepRepository,
    private readonly pendingSignIns: PendingSignIns,
    private readonly sessions: BrowserSessions,
    private readonly extensions: Extensions,
    private readonly link: SignInLink,
    private readonly once: OnceOnly,
    private readonly pages: Pages,
  ) {}

  @Get(ROUTES)
  @Public()
  open(@Res() reply: FastifyReply): Promise<void> {
    return this.answer(reply);
  }

  @Post(ROUTES)
  @Public()
  async submit(@Res() reply: FastifyReply): Promise<void> {
    const isOnce = Parameters.of(reply.request).has(ONCE_FIELD);
    if (!isOnce || !(await this.once.replay(reply))) await this.answer(reply);
  }

  private async answer(reply: FastifyReply): Promise<void> {
    const { request } = reply;
    const signIn = this.link.read(Parameters.of(request));
    const pending = await this.pendingSignIns.current(request);
    const turn = await (pending
      ? this.ofSignIn(reply, pending, signIn)
      : this.ofSession(reply, signIn));
    if (typeof turn === 'string') return this.pages.goTo(reply, turn);

    const { name, authentication, sessionId, done } = turn;
    const action = routeOfStep(name);
    if (action !== request.routeOptions.url)
      return this.pages.goTo(reply, this.link.routeToStep(name, signIn));

    const { id, locale } = authentication.user;
    request.profileLocale = locale;
    if (!(await this.sessions.mayContinue(authentication))) {
      this.pendingSignIns.forget(reply);
      return this.pages.goTo(reply, this.toSignIn(signIn));
    }
    const actor = { ...visitor(request.ip, { type: 'user', id }), sessionId, claim: request.claim };
    const visit = { ...authentication, actor, action, hidden: this.link.fieldsOf(signIn), done };
    const { target } = this.extensions
      .classes<StepName, StepHandler>(StepPage)
      .find(({ metadata }) => metadata === name)!;
    await (isRead(request.method) ? target.show(reply, visit) : target.submit(reply, visit));
  }

  /** Gives a route where there is no step to take. */
  private async ofSignIn(
    reply: FastifyReply,
    authentication: Authentication,
    signIn: SignInRequest,
  ): Promise<Turn | string> {
    const due = await this.repository.firstDue(authentication);
    if (due) return this.towardsSession(reply, { name: due.name, authentication }, signIn);
    // Only taking a step ends in a session, so a copy of the cookie is of no use afterwards.
    this.pendingSignIns.forget(reply);
    return this.toSignIn({ ...signIn, loginHint: authentication.user.username });
  }

  private async ofSession(reply: FastifyReply, signIn: SignInRequest): Promise<Turn | string> {
    const resumed = await this.steps.resume(reply.request);
    if (!resumed) return this.toSignIn(signIn);
    const { session, authentication, due } = resumed;
    const known = { authentication, sessionId: session.id };
    // The session stays as old as it is. If another step is due, the way back leads to it.
    if (due?.inSession)
      return { ...known, name: due.name, done: () => Promise.resolve(signIn.returnTo) };
    if (!(await this.sessions.current(reply.request))) return this.toSignIn(signIn);

    const isStepUp =
      reply.request.routeOptions.url === SECOND_STEP_ROUTE && !isMultiFactor(session.amr);
    if (!isStepUp) return signIn.returnTo;
    // Only a fresh sign-in may add a factor, or a stolen cookie could take the account.
    if (!this.sessions.isFresh(session)) return this.toSignIn(signIn);
    return this.towardsSession(reply, { ...known, name: 'second-factor' }, signIn);
  }

  private towardsSession(
    reply: FastifyReply,
    turn: Omit<Turn, 'done'>,
    signIn: SignInRequest,
  ): Turn {
    return {
      ...turn,
      done: (changes) => this.steps.advance(reply, { ...turn.authentication, ...changes }, signIn),
    };
  }

  private toSignIn(signIn: SignInRequest): string {
    return this.link.routeTo('/login', { ...signIn, again: true });
  }
}
