import { Get, Inject, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { holds } from '../../access/permissions.js';
import type { Question } from '../../console/confirm.page.js';
import { itemPath } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages, type Notice } from '../../console/console-pages.js';
import { ConsoleLayout } from '../../console/console.layout.js';
import { filtersOf } from '../../console/filters.js';
import { ActionButton } from '../../console/forms/console-form.js';
import type { Columns } from '../../console/listing.js';
import { Removal, type Removed } from '../../console/removal.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { UserDirectory } from '../user-directory.js';
import { USERS } from '../user.resource.js';
import { type UserTab, UserTabLinks, UserTabPages, UserTabs } from './user-tabs.js';

interface TabRemoval extends Omit<Question, 'back'> {
  /** Below the tab. `:item` stands for what is removed. */
  route: string;
  removes: Removed;
  notice: Notice;
}

/** What a tab's content is drawn from. */
export interface TabView<Item> {
  actor: Actor;
  userId: string;
  route: string;
  query: SearchQuery;
  /** The column with each item's button, for those who may press it. */
  actions: (keyOf: (item: Item) => string) => Columns<Item>;
}

/** The base of a tab's controller: the tab shows something that the user has, and takes it away. */
export function UserTabController<Item>(tab: UserTab, removal: TabRemoval) {
  const pattern = `${USERS.path}/:id/${tab.segment}`;
  const routeOf = (userId: string) => `${itemPath(USERS.path, userId)}/${tab.segment}`;

  @ConsoleController(pattern)
  @UserTabPages(tab)
  abstract class TabRoutes {
    @Inject(ConsolePages) private readonly pages!: ConsolePages;
    @Inject(UserDirectory) private readonly directory!: UserDirectory;
    @Inject(UserTabs) private readonly tabs!: UserTabs;

    protected abstract content(view: TabView<Item>): Promise<VNode>;
    protected abstract remove(actor: Actor, userId: string, key: string): Promise<unknown>;

    @Get()
    @Access({ permissions: ['users:read'] })
    async show(
      @Acting() actor: Actor,
      @Param('id') userId: string,
      @Res() reply: FastifyReply,
    ): Promise<void> {
      const user = await this.directory.get(userId);
      const route = routeOf(userId);
      const button = (key: string) => (
        <ActionButton
          action={`${route}/${removal.route.replace(':item', encodeURIComponent(key))}`}
        >
          {removal.button}
        </ActionButton>
      );
      const content = await this.content({
        actor,
        userId,
        route,
        query: filtersOf(SearchQuery, reply),
        actions: (keyOf): Columns<Item> =>
          holds(actor, 'users:write') ? { Actions: (item) => button(keyOf(item)) } : {},
      });
      this.pages.show(
        reply,
        <ConsoleLayout title={user.username}>
          <UserTabLinks user={user} tabs={this.tabs.all()} />
          {content}
        </ConsoleLayout>,
      );
    }

    @Post(removal.route)
    @Removal(pattern, removal.removes)
    @Access({ permissions: ['users:write'] })
    takeAway(
      @Acting() actor: Actor,
      @Param('id') userId: string,
      @Param('item') key: string,
      @Res() reply: FastifyReply,
    ): Promise<void> {
      const question = { ...removal, back: routeOf(userId) };
      return this.pages.confirmThen(
        reply,
        question,
        () => this.remove(actor, userId, key),
        removal.notice,
      );
    }
  }
  return TabRoutes;
}
