import { Body, Controller, HttpCode, Post, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { wishesOf } from '../../platform/translations/request-language.js';
import { InvitationsService } from './invitations.service.js';
import { Recipient } from './link.dto.js';

@Controller('api/admin/invitations')
@ApiTags('Users')
export class InvitationsController {
  constructor(private readonly invitations: InvitationsService) {}

  /** Mail someone a link with which they create their account */
  @Post()
  @AdminAccess('users:write')
  @HttpCode(202)
  inviteUser(
    @Acting() actor: Actor,
    @Body() { email }: Recipient,
    @Req() request: FastifyRequest,
  ): Promise<void> {
    return this.invitations.invite(actor, email, wishesOf(request));
  }
}
