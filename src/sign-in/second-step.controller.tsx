import { Controller, Get, Post, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { visitor } from '../access/actor.js';
import { isMultiFactor, withSecondFactor } from '../access/assurance.js';
import { ErrorFilter } from '../platform/http/error.filter.js';
import { Parameters } from '../platform/http/parameters.js';
import { isRead, Public } from '../platform/http/route-access.js';
import { Surface } from '../platform/http/surface.js';
import { OnceOnly } from '../platform/once/once-only.js';
import { Pages } from '../platform/pages/pages.js';
import { UserRepository } from '../users/user.repository.js';
import { BrowserSessions } from '../sessions/browser-sessions.js';
import { type Enrolment, EnrolmentFlow, MAX_PASSKEY_ANSWER } from './factors/enrolment-flow.js';
import { FactorRepository } from '../sessions/factor.repository.js';
import { Passkeys } from './factors/passkeys.js';
import { type FirstStep, PendingSignIns } from '../sessions/pending-sign-ins.js';
import { FactorNeededPage, SecondStepPage } from './second-step.pages.js';
import { SecondStepService } from './second-step.service.js';
import { SECOND_STEP_ROUTE, SignInLink, type SignInRequest } from './sign-in-link.js';

const ENROLMENT_FIELD = 'enrolling';

type Step = FirstStep & { signIn: SignInRequest; sessionId?: string };

/** The step after a first factor, and the step up for a session that an app finds too weak. */
@Controller()
@Surface('page')
@ApiExcludeController()
export class SecondStepController {
  constructor(
    private readonly service: SecondStepService,
    private readonly pendingSignIns: PendingSignIns,
    private readonly sessions: BrowserSessions,
    private readonly users: UserRepository,
    private readonly factors: FactorRepository,
    private readonly passkeys: Passkeys,
    private readonly enrolment: EnrolmentFlow,
    private readonly link: SignInLink,
    private readonly once: OnceOnly,
    private readonly pages: Pages,
    private readonly errors: ErrorFilter,
  ) {}

  @Get(SECOND_STEP_ROUTE)
  @Public()
  open(@Res() reply: FastifyReply): Promise<void> {
    return this.answer(reply);
  }

  @Post(SECOND_STEP_ROUTE) @Public() async submit(@Res() reply: FastifyReply): Promise<void> {
    // Adding a factor shows the recovery codes, which a double click must not lose. A code, though, never counts twice.
    const isEnrolment = Parameters.of(reply.request).has(ENROLMENT_FIELD);
    if (!isEnrolment || !(await this.once.replay(reply))) await this.answer(reply);
  }

  private async answer(reply: FastifyReply): Promise<void> {
    const signIn = this.link.read(Parameters.of(reply.request));
    const first = await this.pendingSignIns.current(reply.request);
    // An admin has reset the factors meanwhile, and nothing calls for a new one.
    if (first && !(await this.factors.isDue(first.user.id, first.amr))) {
      this.pendingSignIns.forget(reply);
      return this.pages.redirect(
        reply,
        this.link.to({ ...signIn, loginHint: first.user.username, again: true }),
      );
    }
    const session = first ? undefined : await this.sessions.current(reply.request);
    if (session && isMultiFactor(session.amr)) return this.pages.goTo(reply, signIn.returnTo);

    // Only a fresh sign-in may add a factor, or a stolen cookie could take the account.
    const step =
      first ??
      (session &&
        this.sessions.isFresh(session) && {
          user: await this.users.get(session.userId),
          amr: session.amr,
          sessionId: session.id,
        });
    if (!step) return this.pages.redirect(reply, this.link.to({ ...signIn, again: true }));

    reply.request.profileLocale = step.user.locale;
    const factors = await this.factors.of(step.user.id);
    if (factors.length === 0) await this.enrol(reply, { ...step, signIn });
    else
      await this.ask(
        reply,
        { ...step, signIn },
        factors.some(({ kind }) => kind === 'totp'),
      );
  }

  private async ask(
    reply: FastifyReply,
    { user, amr, signIn }: Step,
    hasApp: boolean,
  ): Promise<void> {
    const { request } = reply;
    const props = {
      username: user.username,
      hidden: this.link.fieldsOf(signIn),
      passkeyOptions: await this.passkeys.secondStepOptions(user.id),
      hasApp,
    };
    if (isRead(request.method)) return this.pages.show(reply, <SecondStepPage {...props} />);

    const form = Parameters.of(request);
    const passkey = form.optional('passkey', MAX_PASSKEY_ANSWER);
    await this.pages.submit(
      reply,
      async () => {
        const method = passkey
          ? (await this.passkeys.verify(passkey, user.id)).method
          : await this.service.withCode(user, form.optional('code') ?? '', request.ip);
        await this.sessions.begin(reply, user, withSecondFactor(amr, method));
        this.pages.goTo(reply, signIn.returnTo);
      },
      (refusal) => (
        <SecondStepPage {...props} refusal={refusal} reference={this.errors.log(refusal, reply)} />
      ),
    );
  }

  private async enrol(reply: FastifyReply, { user, amr, signIn, sessionId }: Step): Promise<void> {
    await this.factors.checkMayEnrol(user.id, amr);
    const hidden = { ...this.link.fieldsOf(signIn), [ENROLMENT_FIELD]: '1' };
    const enrolment: Enrolment = {
      actor: {
        ...visitor(reply.request.ip, { type: 'user', id: user.id }),
        sessionId,
        fresh: true,
        claim: reply.request.claim,
      },
      user,
      action: SECOND_STEP_ROUTE,
      hidden,
      next: signIn.returnTo,
      after: (method) => this.sessions.begin(reply, user, withSecondFactor(amr, method)),
      frame: (choice, refusal) => (
        <FactorNeededPage username={user.username} hidden={hidden} refusal={refusal}>
          {choice}
        </FactorNeededPage>
      ),
    };
    return isRead(reply.request.method)
      ? this.enrolment.show(reply, enrolment)
      : this.enrolment.submit(reply, enrolment);
  }
}
