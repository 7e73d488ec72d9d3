import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../access/access.decorator.js';
import { Acting, type Actor } from '../access/actor.js';
import { ConsoleController } from '../console/console-controller.decorator.js';
import { ConsolePages } from '../console/console-pages.js';
import { filtersOf } from '../console/filters.js';
import { Removal } from '../console/removal.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { USERS_PATH } from '../users/pages/user-forms.js';
import { tabPath, type UserTab } from '../users/pages/user-frame.js';
import { UserTabPages, UserTabs } from '../users/pages/user-tabs.js';
import { AppAccessService } from './app-access.service.js';
import { AppsTab } from './apps-tab.page.js';

const TAB: UserTab = { label: 'Apps', segment: 'apps', permission: 'users:read' };

@ConsoleController(`${USERS_PATH}/:id/${TAB.segment}`)
@UserTabPages(TAB)
export class AppsTabController {
  constructor(
    private readonly access: AppAccessService,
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
      <AppsTab route={tabPath(TAB, userId)} page={await this.access.list({ ...query, userId })} />
    ));
    this.pages.show(reply, page);
  }

  @Post(':clientId/withdraw')
  @Removal(`${USERS_PATH}/:id/${TAB.segment}`, 'app access')
  @Access({ permissions: ['users:write'] })
  withdraw(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Param('clientId') clientId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const question = {
      title: 'Withdraw this app’s access?',
      consequence:
        'Its tokens for this user end at once, and a remembered consent is forgotten. The user can sign in to it again.',
      button: 'Withdraw',
      back: tabPath(TAB, userId),
    };
    return this.pages.confirm(reply, question, async () => {
      await this.access.withdraw(actor, userId, clientId);
      this.pages.done(reply, question.back, 'withdrawn');
    });
  }
}
