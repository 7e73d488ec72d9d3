import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { Parameters } from '../../platform/http/parameters.js';
import { Pages } from '../../platform/pages/pages.js';
import { languageOf } from '../../platform/translations/request-language.js';
import { phrase } from '../../platform/translations/translate.js';
import { validate } from '../../platform/validation/validate.js';
import { UserRepository } from '../../users/user.repository.js';
import { AccountPages } from '../account-controller.decorator.js';
import { AccountSection } from '../account-sections.js';
import { PhoneConfirmation, PhoneToVerify } from './phone.dto.js';
import { PHONE_CODE_ROUTE, PHONE_ROUTE, PhoneCodePage, PhonePage } from './phone.pages.js';
import { PhoneService } from './phone.service.js';
import { SmsGateway } from './sms-gateway.js';

@AccountPages()
@AccountSection({
  route: PHONE_ROUTE,
  title: phrase('Phone number'),
  summary: phrase('Verify it with a code'),
})
export class PhonePageController {
  constructor(
    private readonly phones: PhoneService,
    private readonly users: UserRepository,
    private readonly pages: Pages,
    private readonly gateway: SmsGateway,
  ) {}

  isOffered(): boolean {
    return this.gateway.isConfigured;
  }

  @Get(PHONE_ROUTE)
  @Access({ fresh: true })
  async numberForm(@UserId() userId: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, <PhonePage user={await this.users.get(userId)} />);
  }

  @Post(PHONE_ROUTE)
  @Access({ fresh: true })
  async sendCode(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const user = await this.users.get(userId);
    const values = Parameters.of(reply.request).pick(['phoneNumber']);
    await this.pages.submit(
      reply,
      async () => {
        await this.phones.sendCode(
          actor,
          userId,
          validate(PhoneToVerify, values),
          languageOf(reply.request),
        );
        this.pages.goTo(reply, PHONE_CODE_ROUTE);
      },
      (refusal) => <PhonePage user={user} typed={values.phoneNumber} refusal={refusal} />,
    );
  }

  @Get(PHONE_CODE_ROUTE)
  @Access()
  codeForm(@Res() reply: FastifyReply): void {
    this.pages.show(reply, <PhoneCodePage />);
  }

  @Post(PHONE_CODE_ROUTE)
  @Access()
  confirm(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.pages.submit(
      reply,
      async () => {
        await this.phones.confirm(
          actor,
          userId,
          validate(PhoneConfirmation, Parameters.of(reply.request).pick(['code'])),
        );
        this.pages.goTo(reply, PHONE_ROUTE);
      },
      (refusal) => <PhoneCodePage refusal={refusal} />,
    );
  }
}
