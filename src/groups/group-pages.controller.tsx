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
import { namedMember, removalQuestion } from '../users/pages/members.js';
import { roleFields } from '../users/pages/user-forms.js';
import { RoleNames } from '../users/roles/role.dto.js';
import { RolesService } from '../users/roles/roles.service.js';
import { UserRepository } from '../users/user.repository.js';
import { GroupChanges, GroupQuery, NewGroup } from './group.dto.js';
import {
  GROUP_FIELDS,
  GroupPage,
  GROUPS_PATH,
  GroupsPage,
  NEW_GROUP_FIELDS,
} from './group.page.js';
import { GroupsService } from './groups.service.js';

@ConsoleController(GROUPS_PATH)
@MenuItem({
  group: 'People',
  label: 'Groups',
  path: GROUPS_PATH,
  permission: 'groups:read',
})
export class GroupPagesController {
  constructor(
    private readonly groups: GroupsService,
    private readonly roles: RolesService,
    private readonly users: UserRepository,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['groups:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(GroupQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['groups:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const { name } = await this.groups.create(
          actor,
          validate(NewGroup, readForm(NEW_GROUP_FIELDS, reply)),
        );
        this.pages.done(reply, itemPath(GROUPS_PATH, name), 'added');
      },
    );
  }

  @Get(':name')
  @Access({ permissions: ['groups:read'] })
  async one(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.page(name, filtersOf(SearchQuery, reply)));
  }

  @Post(':name')
  @Access({ permissions: ['groups:write'] })
  update(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, name, async () => {
      const changes = readChanges(GROUP_FIELDS, reply, await this.groups.get(name));
      await this.groups.update(actor, name, validate(GroupChanges, changes));
    });
  }

  @Post(':name/roles')
  @Access({ permissions: ['roles:write'] })
  setRoles(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, name, () =>
      this.groups.setRoles(actor, name, validate(RoleNames, readForm(roleFields(), reply)).roles),
    );
  }

  @Post(':name/members')
  @Access({ permissions: ['groups:write'] })
  addMember(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, name, async () =>
      this.groups.addMember(actor, name, (await namedMember(this.users, reply)).id),
    );
  }

  @Post(':name/members/:userId/remove')
  @Removal(`${GROUPS_PATH}/:name`, 'group member')
  @Access({ permissions: ['groups:write'] })
  removeMember(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Param('userId') userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const path = itemPath(GROUPS_PATH, name);
    return this.pages.confirm(reply, removalQuestion(path), async () => {
      await this.groups.removeMember(actor, name, userId);
      this.pages.done(reply, path, 'removed');
    });
  }

  @Post(':name/delete')
  @Removal(GROUPS_PATH, 'group')
  @Access({ permissions: ['groups:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('name') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const item = {
      list: GROUPS_PATH,
      id,
      name: `the group ${id}`,
      consequence: 'Its members lose its roles, and an organisation goes with its teams.',
    };
    return this.pages.confirmDeletion(reply, item, () => this.groups.remove(actor, id));
  }

  private save(reply: FastifyReply, name: string, change: () => Promise<unknown>): Promise<void> {
    return this.pages.save(reply, itemPath(GROUPS_PATH, name), () => this.page(name), change);
  }

  private async listPage(query: GroupQuery = {}): Promise<VNode> {
    return <GroupsPage page={await this.groups.list(query)} />;
  }

  private async page(name: string, query: SearchQuery = {}): Promise<VNode> {
    return (
      <GroupPage
        group={await this.groups.get(name)}
        members={await this.groups.members(name, query)}
        roles={await this.roles.all()}
      />
    );
  }
}
