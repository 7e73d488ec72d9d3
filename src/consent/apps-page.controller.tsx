import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { ScopeCatalogs } from '../scopes/scope-catalogs.js';
import { Parameters } from '../platform/http/parameters.js';
import { Pages } from '../platform/pages/pages.js';
import { allPages } from '../platform/paging/paging.js';
import { phrase } from '../platform/translations/translate.js';
import { AccountPages } from '../account/account-controller.decorator.js';
import { AccountSection } from '../account/account-sections.js';
import { AppAccessService } from './app-access.service.js';
import { APPS_ROUTE, AppsPage } from './apps.page.js';
import type { ConsentView } from './consent.dto.js';

@AccountPages()
@AccountSection({
  route: APPS_ROUTE,
  title: phrase('Apps with access'),
  summary: phrase('See what they can do, and take it back'),
})
export class AppsPageController {
  constructor(
    private readonly access: AppAccessService,
    private readonly catalogs: ScopeCatalogs,
    private readonly pages: Pages,
  ) {}

  dataOf(userId: string): Promise<unknown> {
    return this.appsOf(userId);
  }

  @Get(APPS_ROUTE)
  @Access()
  async show(@UserId() userId: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(
      reply,
      <AppsPage
        apps={await this.appsOf(userId)}
        catalog={await this.catalogs.current()}
        done={Parameters.of(reply.request).has('done')}
      />,
    );
  }

  @Post(APPS_ROUTE)
  @Access()
  async withdraw(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const clientId = Parameters.of(reply.request).required('end');
    await this.pages.unlessGone(reply, this.access.withdraw(actor, userId, clientId));
    this.pages.goTo(reply, APPS_ROUTE, { done: '1' });
  }

  private appsOf(userId: string): Promise<ConsentView[]> {
    return allPages((query) => this.access.list({ ...query, userId }));
  }
}
