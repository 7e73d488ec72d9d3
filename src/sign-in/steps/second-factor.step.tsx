import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { withSecondFactor } from '../../access/assurance.js';
import { ErrorFilter } from '../../platform/http/error.filter.js';
import { Parameters } from '../../platform/http/parameters.js';
import { Pages } from '../../platform/pages/pages.js';
import { FactorRepository } from '../../sessions/factor.repository.js';
import { MAX_PASSKEY_ANSWER } from '../factors/enrolment-flow.js';
import { Passkeys } from '../factors/passkeys.js';
import { SecondStepService } from '../second-step.service.js';
import { AddFactorStep } from './add-factor.step.js';
import { SecondStepPage } from './second-factor.pages.js';
import { type StepHandler, StepPage, type StepVisit } from './step-page.js';

/** Asks for one of the user's factors. Whoever needs one and has none adds it here. */
@Injectable()
@StepPage('second-factor')
export class SecondFactorStep implements StepHandler {
  constructor(
    private readonly service: SecondStepService,
    private readonly factors: FactorRepository,
    private readonly passkeys: Passkeys,
    private readonly addFactor: AddFactorStep,
    private readonly pages: Pages,
    private readonly errors: ErrorFilter,
  ) {}

  async show(reply: FastifyReply, visit: StepVisit): Promise<void> {
    const props = await this.propsFor(visit);
    if (props) this.pages.show(reply, <SecondStepPage {...props} />);
    else await this.addFactor.show(reply, visit);
  }

  async submit(reply: FastifyReply, visit: StepVisit): Promise<void> {
    const props = await this.propsFor(visit);
    if (!props) return this.addFactor.submit(reply, visit);

    const { user, amr, done } = visit;
    const form = Parameters.of(reply.request);
    const passkey = form.optional('passkey', MAX_PASSKEY_ANSWER);
    await this.pages.submit(
      reply,
      async () => {
        const method = passkey
          ? (await this.passkeys.verify(passkey, user.id)).method
          : await this.service.withCode(user, form.optional('code') ?? '', reply.request.ip);
        this.pages.goTo(reply, await done({ amr: withSecondFactor(amr, method) }));
      },
      (refusal) => (
        <SecondStepPage {...props} refusal={refusal} reference={this.errors.log(refusal, reply)} />
      ),
    );
  }

  /** Undefined for a user who has no factor. */
  private async propsFor({ user, hidden }: StepVisit) {
    const factors = await this.factors.of(user.id);
    if (factors.length === 0) return undefined;
    return {
      username: user.username,
      hidden,
      passkeyOptions: await this.passkeys.secondStepOptions(user.id),
      hasApp: factors.some(({ kind }) => kind === 'totp'),
    };
  }
}
