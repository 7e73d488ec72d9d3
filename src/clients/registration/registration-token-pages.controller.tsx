import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { Settings } from '../../platform/config/settings.js';
import { PageQuery } from '../../platform/paging/paging.dto.js';
import { validate } from '../../platform/validation/validate.js';
import { NewRegistrationToken } from './registration-token.dto.js';
import {
  IssuedTokenPage,
  RegistrationTokensPage,
  TOKEN_FIELDS,
  TOKENS_PATH,
} from './registration-token.page.js';
import { RegistrationTokensService } from './registration-tokens.service.js';

@ConsoleController(TOKENS_PATH)
@MenuItem({
  group: 'Apps',
  label: 'Registration tokens',
  path: TOKENS_PATH,
  permission: 'clients:read',
})
export class RegistrationTokenPagesController {
  constructor(
    private readonly tokens: RegistrationTokensService,
    private readonly settings: Settings,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['clients:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(PageQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['clients:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const input = validate(NewRegistrationToken, readForm(TOKEN_FIELDS, reply));
        const issued = await this.tokens.create(actor, input);
        const endpoint = this.settings.issuer.url('/oauth/register');
        this.pages.show(reply, <IssuedTokenPage issued={issued} endpoint={endpoint} />);
      },
    );
  }

  @Post(':id/revoke')
  @Removal(TOKENS_PATH)
  @Access({ permissions: ['clients:write'] })
  revoke(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const question = {
      title: 'Revoke this registration token?',
      consequence: 'No more apps can register with it. Those that have done so stay.',
      button: 'Revoke',
      back: TOKENS_PATH,
    };
    return this.pages.confirmThen(reply, question, () => this.tokens.remove(actor, id), 'revoked');
  }

  private async listPage(query: PageQuery = {}): Promise<VNode> {
    return (
      <RegistrationTokensPage
        page={await this.tokens.list(query)}
        mode={this.settings.clientRegistration}
      />
    );
  }
}
