import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../access/access.decorator.js';
import { Acting, type Actor } from '../access/actor.js';
import { itemPath, MenuItem } from '../console/console-context.js';
import { ConsoleController } from '../console/console-controller.decorator.js';
import { ConsolePages } from '../console/console-pages.js';
import { filtersOf } from '../console/filters.js';
import { readChanges, readForm } from '../console/forms/form-fields.js';
import { Removal } from '../console/removal.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { validate } from '../platform/validation/validate.js';
import { NewScope, ScopeChanges } from './scope.dto.js';
import { NEW_SCOPE_FIELDS, scopeFields, ScopePage, SCOPES_PATH, ScopesPage } from './scope.page.js';
import { ScopesService } from './scopes.service.js';

@ConsoleController(SCOPES_PATH)
@MenuItem({
  group: 'Apps',
  label: 'Scopes',
  path: SCOPES_PATH,
  permission: 'scopes:read',
})
export class ScopePagesController {
  constructor(
    private readonly scopes: ScopesService,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['scopes:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(SearchQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['scopes:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const { name } = await this.scopes.create(
          actor,
          validate(NewScope, readForm(NEW_SCOPE_FIELDS, reply)),
        );
        this.pages.done(reply, itemPath(SCOPES_PATH, name), 'added');
      },
    );
  }

  @Get(':name')
  @Access({ permissions: ['scopes:read'] })
  async one(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, <ScopePage scope={await this.scopes.get(name)} />);
  }

  @Post(':name')
  @Access({ permissions: ['scopes:write'] })
  async update(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const scope = await this.scopes.get(name);
    const changes = readChanges(scopeFields(scope), reply, scope);
    await this.pages.save(
      reply,
      itemPath(SCOPES_PATH, name),
      () => <ScopePage scope={scope} />,
      () => this.scopes.update(actor, name, validate(ScopeChanges, changes)),
    );
  }

  @Post(':name/delete')
  @Removal(SCOPES_PATH, 'scope')
  @Access({ permissions: ['scopes:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('name') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const item = {
      list: SCOPES_PATH,
      id,
      name: `the scope ${id}`,
      consequence: 'Whatever was granted with it loses it.',
    };
    return this.pages.confirmDeletion(reply, item, () => this.scopes.remove(actor, id));
  }

  private async listPage(query: SearchQuery = {}): Promise<VNode> {
    return <ScopesPage page={await this.scopes.list(query)} />;
  }
}
