import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { Removal } from '../../console/removal.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { USERS_PATH } from '../../users/pages/user-forms.js';
import { tabPath, type UserTab } from '../../users/pages/user-frame.js';
import { UserTabPages, UserTabs } from '../../users/pages/user-tabs.js';
import { AccessKeysTab } from './access-keys-tab.page.js';
import { AccessKeysService } from './access-keys.service.js';

const TAB: UserTab = { label: 'Access keys', segment: 'access-keys', permission: 'users:read' };

@ConsoleController(`${USERS_PATH}/:id/${TAB.segment}`)
@UserTabPages(TAB)
export class AccessKeysTabController {
  constructor(
    private readonly keys: AccessKeysService,
    private readonly tabs: UserTabs,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: [TAB.permission] })
  async list(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const query = filtersOf(SearchQuery, reply);
    const page = await this.tabs.page(actor, TAB, userId, async () => (
      <AccessKeysTab route={tabPath(TAB, userId)} page={await this.keys.list(userId, query)} />
    ));
    this.pages.show(reply, page);
  }

  @Post(':keyId/revoke')
  @Removal(`${USERS_PATH}/:id/${TAB.segment}`, 'access key')
  @Access({ permissions: ['users:write'] })
  revoke(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Param('keyId') keyId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const question = {
      title: 'Revoke this access key?',
      consequence: 'Whatever uses it stops working at once. This cannot be undone.',
      button: 'Revoke',
      back: tabPath(TAB, userId),
    };
    return this.pages.confirm(reply, question, async () => {
      await this.keys.remove(actor, userId, keyId);
      this.pages.done(reply, question.back, 'revoked');
    });
  }
}
