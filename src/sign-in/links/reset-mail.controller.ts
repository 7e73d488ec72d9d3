import { Controller, HttpCode, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { AccountRecovery } from '../account-recovery.js';

@Controller('api/admin/users')
@ApiTags('Users')
export class ResetMailController {
  constructor(private readonly recovery: AccountRecovery) {}

  /** Mail a user a link on which they set a new password */
  @Post(':id/reset-mail')
  @AdminAccess('users:write')
  @HttpCode(202)
  sendResetMail(@Acting() actor: Actor, @Param('id') id: string): Promise<void> {
    return this.recovery.mailReset(actor, id);
  }
}
