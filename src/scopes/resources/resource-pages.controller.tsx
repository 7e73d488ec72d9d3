import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { readChanges, readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { validate } from '../../platform/validation/validate.js';
import { NewResource, ResourceChanges } from './resource.dto.js';
import {
  NEW_RESOURCE_FIELDS,
  RESOURCE_FIELDS,
  ResourcePage,
  RESOURCES_PATH,
  ResourcesPage,
} from './resource.page.js';
import { ResourcesService } from './resources.service.js';

@ConsoleController(RESOURCES_PATH)
@MenuItem({
  group: 'Apps',
  label: 'Resources',
  path: RESOURCES_PATH,
  permission: 'scopes:read',
})
export class ResourcePagesController {
  constructor(
    private readonly resources: ResourcesService,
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
        const input = validate(NewResource, readForm(NEW_RESOURCE_FIELDS, reply));
        const { uri } = await this.resources.create(actor, input);
        this.pages.done(reply, itemPath(RESOURCES_PATH, uri), 'added');
      },
    );
  }

  @Get(':uri')
  @Access({ permissions: ['scopes:read'] })
  async one(@Param('uri') uri: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, <ResourcePage resource={await this.resources.get(uri)} />);
  }

  @Post(':uri')
  @Access({ permissions: ['scopes:write'] })
  async update(
    @Acting() actor: Actor,
    @Param('uri') uri: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const resource = await this.resources.get(uri);
    const changes = readChanges(RESOURCE_FIELDS, reply, resource);
    await this.pages.save(
      reply,
      itemPath(RESOURCES_PATH, resource.uri),
      () => <ResourcePage resource={resource} />,
      () => this.resources.update(actor, uri, validate(ResourceChanges, changes)),
    );
  }

  @Post(':uri/delete')
  @Removal(RESOURCES_PATH, 'resource')
  @Access({ permissions: ['scopes:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('uri') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const item = {
      list: RESOURCES_PATH,
      id,
      name: `the resource ${id}`,
      consequence: 'Every grant for it ends. Its scopes stay.',
    };
    return this.pages.confirmDeletion(reply, item, () => this.resources.remove(actor, id));
  }

  private async listPage(query: SearchQuery = {}): Promise<VNode> {
    return <ResourcesPage page={await this.resources.list(query)} />;
  }
}
