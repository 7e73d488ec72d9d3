import { Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { USERS } from '../../users/user.resource.js';
import { AccountRecovery } from '../account-recovery.js';

@ConsoleController(USERS.path)
export class ResetMailPageController {
  constructor(
    private readonly recovery: AccountRecovery,
    private readonly pages: ConsolePages,
  ) {}

  @Post(':id/reset-mail')
  @Access({ permissions: ['users:write'] })
  async send(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.recovery.mailReset(actor, id);
    this.pages.done(reply, itemPath(USERS.path, id), 'mailed');
  }
}
