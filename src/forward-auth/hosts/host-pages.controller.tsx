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
import { HostChanges, NewHost } from './host.dto.js';
import { HOST_FIELDS, HostPage, HOSTS_PATH, HostsPage, NEW_HOST_FIELDS } from './host.page.js';
import { HostsService } from './hosts.service.js';

@ConsoleController(HOSTS_PATH)
@MenuItem({
  group: 'Apps',
  label: 'Protected hosts',
  path: HOSTS_PATH,
  permission: 'hosts:read',
})
export class HostPagesController {
  constructor(
    private readonly hosts: HostsService,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['hosts:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(SearchQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['hosts:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const { id } = await this.hosts.create(
          actor,
          validate(NewHost, readForm(NEW_HOST_FIELDS, reply)),
        );
        this.pages.done(reply, itemPath(HOSTS_PATH, id), 'added');
      },
    );
  }

  @Get(':id')
  @Access({ permissions: ['hosts:read'] })
  async one(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.page(id));
  }

  @Post(':id')
  @Access({ permissions: ['hosts:write'] })
  update(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.pages.save(
      reply,
      itemPath(HOSTS_PATH, id),
      () => this.page(id),
      async () => {
        const changes = readChanges(HOST_FIELDS, reply, await this.hosts.get(id));
        await this.hosts.update(actor, id, validate(HostChanges, changes));
      },
    );
  }

  @Post(':id/delete')
  @Removal(HOSTS_PATH, 'host')
  @Access({ permissions: ['hosts:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const item = {
      list: HOSTS_PATH,
      id,
      name: 'this host',
      consequence: 'Its proxy will let nobody through.',
    };
    return this.pages.confirmDeletion(reply, item, () => this.hosts.remove(actor, id));
  }

  private async listPage(query: SearchQuery = {}): Promise<VNode> {
    return <HostsPage page={await this.hosts.list(query)} />;
  }

  private async page(id: string): Promise<VNode> {
    return <HostPage host={await this.hosts.get(id)} />;
  }
}
