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
import { NewRole } from './role.dto.js';
import { NEW_ROLE_FIELDS, readRoleChanges, RolePage, ROLES_PATH, RolesPage } from './role.page.js';
import { RolesService } from './roles.service.js';

@ConsoleController(ROLES_PATH)
@MenuItem({
  group: 'People',
  label: 'Roles',
  path: ROLES_PATH,
  permission: 'roles:read',
})
export class RolePagesController {
  constructor(
    private readonly roles: RolesService,
    private readonly pages: ConsolePages,
  ) {}

  @Get()
  @Access({ permissions: ['roles:read'] })
  async list(@Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, await this.listPage(filtersOf(SearchQuery, reply)));
  }

  @Post()
  @Access({ permissions: ['roles:write'] })
  create(@Acting() actor: Actor, @Res() reply: FastifyReply): Promise<void> {
    return this.pages.submit(
      reply,
      () => this.listPage(),
      async () => {
        const { name } = await this.roles.create(
          actor,
          validate(NewRole, readForm(NEW_ROLE_FIELDS, reply)),
        );
        this.pages.done(reply, itemPath(ROLES_PATH, name), 'added');
      },
    );
  }

  @Get(':name')
  @Access({ permissions: ['roles:read'] })
  async one(@Param('name') name: string, @Res() reply: FastifyReply): Promise<void> {
    this.pages.show(reply, <RolePage role={await this.roles.get(name)} />);
  }

  @Post(':name')
  @Access({ permissions: ['roles:write'] })
  async update(
    @Acting() actor: Actor,
    @Param('name') name: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const role = await this.roles.get(name);
    await this.pages.save(
      reply,
      itemPath(ROLES_PATH, name),
      () => <RolePage role={role} />,
      () => this.roles.update(actor, name, readRoleChanges(role, reply)),
    );
  }

  @Post(':name/delete')
  @Removal(ROLES_PATH, 'role')
  @Access({ permissions: ['roles:write'] })
  remove(
    @Acting() actor: Actor,
    @Param('name') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const item = {
      list: ROLES_PATH,
      id,
      name: `the role ${id}`,
      consequence: 'Everyone who holds it loses it.',
    };
    return this.pages.confirmDeletion(reply, item, () => this.roles.remove(actor, id));
  }

  private async listPage(query: SearchQuery = {}): Promise<VNode> {
    return <RolesPage page={await this.roles.list(query)} />;
  }
}
