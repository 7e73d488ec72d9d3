import { Controller, Get, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../../access/actor.js';
import { holds } from '../../access/permissions.js';
import { Public } from '../../platform/http/route-access.js';
import { Surface } from '../../platform/http/surface.js';
import { Pages } from '../../platform/pages/pages.js';
import { UserRepository } from '../../users/user.repository.js';
import { AccountPage } from './account.page.js';

@Controller()
@Surface('page')
@ApiExcludeController()
export class AccountController {
  constructor(
    private readonly users: UserRepository,
    private readonly pages: Pages,
  ) {}

  @Get()
  @Public()
  home(@Res() reply: FastifyReply): void {
    this.pages.goTo(reply, '/account');
  }

  @Get('account')
  @Access()
  async account(
    @Acting() actor: Actor,
    @UserId() id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const user = await this.users.get(id);
    this.pages.show(
      reply,
      <AccountPage user={user} roles={actor.roles} isAdmin={holds(actor, 'clients:read')} />,
    );
  }
}
