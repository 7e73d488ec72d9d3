import { Get, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { ScopeCatalogs } from '../clients/scopes/scope-catalogs.js';
import { Parameters } from '../platform/http/parameters.js';
import { Pages } from '../platform/pages/pages.js';
import { allPages } from '../platform/paging/paging.js';
import { AccountPages } from '../sessions/account/account-controller.decorator.js';
import { AccountLayout, Entries, When } from '../sessions/account/account-layout.js';
import { AccountSections } from '../sessions/account/account-sections.js';
import { AppAccessService } from './app-access.service.js';
import type { ConsentView } from './consent.dto.js';

const ROUTE = '/account/apps';
const TITLE = 'Apps with access';

@AccountPages()
export class AppsPageController {
  constructor(
    private readonly access: AppAccessService,
    private readonly catalogs: ScopeCatalogs,
    private readonly pages: Pages,
    sections: AccountSections,
  ) {
    sections.add({
      route: ROUTE,
      title: TITLE,
      summary: 'See what they can do, and take it back',
      dataOf: (userId) => this.appsOf(userId),
    });
  }

  @Get(ROUTE)
  @Access()
  async show(@UserId() userId: string, @Res() reply: FastifyReply): Promise<void> {
    const catalog = await this.catalogs.current();
    const entries = (await this.appsOf(userId)).map(
      ({ clientId, clientName, scopes, lastUsedAt }) => ({
        name: clientName,
        details: (
          <>
            <div>
              {scopes.map((name) => `${catalog.get(name)?.description ?? name}.`).join(' ')}
            </div>
            Last used <When at={lastUsedAt} />
          </>
        ),
        action: { id: clientId, label: 'Withdraw' },
      }),
    );
    this.pages.show(
      reply,
      <AccountLayout
        title={TITLE}
        notice={Parameters.of(reply.request).has('done') && 'That app no longer has access.'}
      >
        <Entries
          route={ROUTE}
          entries={entries}
          empty="No app has access to your account. One that you sign in to will be listed here."
        />
      </AccountLayout>,
    );
  }

  @Post(ROUTE)
  @Access()
  async withdraw(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    await this.access.withdraw(actor, userId, Parameters.of(reply.request).required('end'));
    this.pages.goTo(reply, ROUTE, { done: '1' });
  }

  private appsOf(userId: string): Promise<ConsentView[]> {
    return allPages((query) => this.access.list({ ...query, userId }));
  }
}
