import { Get, Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { VNode } from 'preact';
import { Access } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { itemPath, MenuItem } from '../../console/console-context.js';
import { ConsoleController } from '../../console/console-controller.decorator.js';
import { ConsolePages } from '../../console/console-pages.js';
import { filtersOf } from '../../console/filters.js';
import { readForm } from '../../console/forms/form-fields.js';
import { Removal } from '../../console/removal.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import { validate } from '../../platform/validation/validate.js';
import { namedMember, removalQuestion } from '../pages/members.js';
import { UserRepository } from '../user.repository.js';
import { RegionInput, RegionMemberQuery, RegionMembership } from './region.dto.js';
import {
  AMBASSADOR_FIELD,
  REGION_FIELDS,
  RegionPage,
  REGIONS_PATH,
  RegionsPage,
} from './region.page.js';
import { RegionsService } from './regions.service.js';

@ConsoleController(REGIONS_PATH)
@MenuItem({
  group: 'People',
  label: 'Regions',
  path: REGIONS_PATH,
  permission: 'regions:read',
})
export class RegionPagesController {
  constructor(
    private readonly regions: RegionsService,
    private readonly users: UserRepository,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['regions:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(SearchQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['regions:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const { id } = await this.regions.create(
          actor,
          validate(RegionInput, readForm(REGION_FIELDS, reply)),
        );
        this.pages.done(reply, itemPath(REGIONS_PATH, id), 'added');
      },
    );
  }

  @Get(':id')
  @Access({ permissions: ['regions:read'] })
  async one(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.page(id, filtersOf(RegionMemberQuery, reply)));
  }

  @Post(':id')
  @Access({ permissions: ['regions:write'] })
  rename(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, id, () =>
      this.regions.rename(actor, id, validate(RegionInput, readForm(REGION_FIELDS, reply))),
    );
  }

  @Post(':id/members')
  @Access({ permissions: ['regions:write'] })
  addMember(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, id, async () => {
      const { ambassador } = validate(RegionMembership, readForm([AMBASSADOR_FIELD], reply));
      await this.regions.join(actor, id, (await namedMember(this.users, reply)).id, ambassador);
    });
  }

  @Post(':id/members/:userId/remove')
  @Removal(`${REGIONS_PATH}/:id`, 'region member')
  @Access({ permissions: ['regions:write'] })
  removeMember(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Param('userId') userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const path = itemPath(REGIONS_PATH, id);
    return this.pages.confirm(reply, removalQuestion(path), async () => {
      await this.regions.leave(actor, id, userId);
      this.pages.done(reply, path, 'removed');
    });
  }

  @Post(':id/delete')
  @Removal(REGIONS_PATH, 'region')
  @Access({ permissions: ['regions:write'] })
  async remove(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { name } = await this.regions.get(id);
    const item = {
      list: REGIONS_PATH,
      id,
      name: `the region ${name}`,
      consequence: 'Its members lose the apps that are limited to it.',
    };
    await this.pages.confirmDeletion(reply, item, () => this.regions.remove(actor, id));
  }

  private save(reply: FastifyReply, id: string, change: () => Promise<unknown>): Promise<void> {
    return this.pages.save(reply, itemPath(REGIONS_PATH, id), () => this.page(id), change);
  }

  private async listPage(query: SearchQuery = {}): Promise<VNode> {
    return <RegionsPage page={await this.regions.list(query)} />;
  }

  private async page(id: string, query: RegionMemberQuery = {}): Promise<VNode> {
    return (
      <RegionPage
        region={await this.regions.get(id)}
        members={await this.regions.members(id, query)}
      />
    );
  }
}
