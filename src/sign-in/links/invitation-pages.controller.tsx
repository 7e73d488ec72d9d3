import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { readForm } from '../../console/forms/form-fields.js';
import { Settings } from '../../platform/config/settings.js';
import { validate } from '../../platform/validation/validate.js';
import { InvitationsService } from './invitations.service.js';
import { Recipient } from './link.dto.js';
import { INVITATION_FIELDS, InvitationPage, INVITATIONS_PATH } from './invitation.page.js';

@ConsoleController(INVITATIONS_PATH)
@MenuItem({
  group: 'People',
  label: 'Invitations',
  path: INVITATIONS_PATH,
  permission: 'users:write',
})
export class InvitationPagesController {
  constructor(
    private readonly invitations: InvitationsService,
    private readonly settings: Settings,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['users:write'] })
  form(@Res() reply: FastifyReply): void {
    this.pages.show(reply, this.page());
  }

  @Post()
  @Access({ permissions: ['users:write'] })
  invite(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.page(),
      async () => {
        const { email } = validate(Recipient, readForm(INVITATION_FIELDS, reply));
        await this.invitations.invite(actor, email);
        this.pages.done(reply, INVITATIONS_PATH, 'invited');
      },
    );
  }

  private page(): VNode {
    const { signUp, smtpUrl } = this.settings;
    return <InvitationPage closed={signUp === 'closed'} sendsMail={smtpUrl !== undefined} />;
  }
}
