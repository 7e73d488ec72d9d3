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
import { SessionsService } from '../sessions.service.js';
import { DevicesTab } from './devices-tab.page.js';

const TAB: UserTab = { label: 'Devices', segment: 'devices', permission: 'users:read' };

@ConsoleController(`${USERS_PATH}/:id/${TAB.segment}`)
@UserTabPages(TAB)
export class DevicesTabController {
  constructor(
    private readonly sessions: SessionsService,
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
      <DevicesTab
        route={tabPath(TAB, userId)}
        page={await this.sessions.list(actor, { ...query, userId })}
      />
    ));
    this.pages.show(reply, page);
  }

  @Post(':sessionId/end')
  @Removal(`${USERS_PATH}/:id/${TAB.segment}`, 'device')
  @Access({ permissions: ['users:write'] })
  end(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Param('sessionId') sessionId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const question = {
      title: 'Sign this device out?',
      consequence: 'Its session ends at once, with every token that an app got through it.',
      button: 'Sign out',
      back: tabPath(TAB, userId),
    };
    return this.pages.confirm(reply, question, async () => {
      await this.sessions.end(actor, sessionId, userId);
      this.pages.done(reply, question.back, 'signedOut');
    });
  }
}
