import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { Parameters } from '../../platform/http/parameters.js';
import { Pages } from '../../platform/pages/pages.js';
import { phrase } from '../../platform/translations/translate.js';
import { UserRepository } from '../../users/user.repository.js';
import { AccountPages } from '../account/account-controller.decorator.js';
import { AccountSections } from '../account/account-sections.js';
import { type Enrolment, EnrolmentFlow } from './enrolment-flow.js';
import { RecoveryCodesPage } from './enrolment.pages.js';
import { FACTORS_ROUTE, FactorsPage } from './factors.page.js';
import { FactorsService } from './factors.service.js';

const DONE_ROUTE = `${FACTORS_ROUTE}?done=1`;

@AccountPages()
export class FactorsPageController {
  constructor(
    private readonly factors: FactorsService,
    private readonly flow: EnrolmentFlow,
    private readonly users: UserRepository,
    private readonly pages: Pages,
    sections: AccountSections,
  ) {
    sections.add({
      route: FACTORS_ROUTE,
      title: phrase('Passkeys and second factors'),
      summary: phrase('Protect your account with more than a password'),
      dataOf: (userId) => factors.list(userId),
    });
  }

  @Get(FACTORS_ROUTE)
  @Access({ fresh: true })
  async show(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.flow.show(reply, await this.enrolment(actor, userId, reply));
  }

  @Post(FACTORS_ROUTE)
  @Access({ fresh: true })
  async change(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const form = Parameters.of(reply.request);
    const enrolment = await this.enrolment(actor, userId, reply);
    if (!form.has('end') && !form.has('renew')) return this.flow.submit(reply, enrolment);

    const remove = async () => {
      await this.pages.unlessGone(reply, this.factors.remove(actor, userId, form.required('end')));
      this.pages.goTo(reply, DONE_ROUTE);
    };
    const renew = async () => {
      const { recoveryCodes } = await this.factors.renewRecoveryCodes(actor, userId);
      this.pages.show(reply, <RecoveryCodesPage codes={recoveryCodes} next={FACTORS_ROUTE} />);
    };
    await this.pages.submit(
      reply,
      form.has('end') ? remove : renew,
      await this.flow.choicePage(enrolment),
    );
  }

  private async enrolment(actor: Actor, userId: string, reply: FastifyReply): Promise<Enrolment> {
    const view = await this.factors.list(userId);
    const done = Parameters.of(reply.request).has('done');
    return {
      actor,
      user: await this.users.get(userId),
      action: FACTORS_ROUTE,
      hidden: {},
      next: DONE_ROUTE,
      frame: (choice, refusal) => (
        <FactorsPage {...view} done={done} refusal={refusal}>
          {choice}
        </FactorsPage>
      ),
    };
  }
}
