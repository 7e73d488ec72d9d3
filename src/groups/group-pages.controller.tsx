import { Param, Post, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Access } from '../access/access.decorator.js';
import { Acting, type Actor } from '../access/actor.js';
import { itemPath } from '../console/console-context.js';
import { ConsoleController } from '../console/console-controller.decorator.js';
import { filtersOf } from '../console/filters.js';
import { withChoices } from '../console/forms/derived-fields.js';
import type { FormField } from '../console/forms/form-fields.js';
import { Removal } from '../console/removal.js';
import { ResourceController } from '../console/resources/resource-controller.js';
import type { ItemDetails } from '../console/resources/resource-look.js';
import { Badges } from '../console/values.js';
import { Facts, Link } from '../platform/pages/layout.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import { Members, namedMember, removalQuestion } from '../users/pages/members.js';
import { roleChoices, ROLES_FORM } from '../users/roles/role.resource.js';
import { RolesService } from '../users/roles/roles.service.js';
import { UserRepository } from '../users/user.repository.js';
import { GroupView } from './group.dto.js';
import { GROUPS } from './group.resource.js';
import { GroupsService } from './groups.service.js';

@ConsoleController(GROUPS.path)
export class GroupPagesController extends ResourceController(GROUPS, {
  group: 'People',
  title: 'Groups',
  lead: 'Organisations and their teams. Members hold a group’s roles.',
  empty:
    'No groups yet. Add one to give roles to many users at once, or to limit an app to its members.',
  forms: { roles: ROLES_FORM },
  removes: 'group',
}) {
  constructor(
    private readonly groups: GroupsService,
    private readonly roles: RolesService,
    private readonly users: UserRepository,
  ) {
    super();
  }

  @Post(':id/members')
  @Access({ permissions: ['groups:write'] })
  addMember(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.save(reply, id, async () =>
      this.groups.addMember(actor, id, (await namedMember(this.users, reply)).id),
    );
  }

  @Post(':id/members/:userId/remove')
  @Removal(`${GROUPS.path}/:id`, 'group member')
  @Access({ permissions: ['groups:write'] })
  removeMember(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Param('userId') userId: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.pages.confirmThen(reply, removalQuestion(itemPath(GROUPS.path, id)), () =>
      this.groups.removeMember(actor, id, userId),
    );
  }

  protected override async fit(fields: FormField[]): Promise<FormField[]> {
    return withChoices(fields, { roles: roleChoices(await this.roles.all()) });
  }

  protected override async details(group: GroupView, reply: FastifyReply): Promise<ItemDetails> {
    const { name, organisation, roles } = group;
    const parent = organisation && (
      <Link to={itemPath(GROUPS.path, organisation)}>{organisation}</Link>
    );
    const members = await this.groups.members(name, filtersOf(SearchQuery, reply));
    return {
      above: <Facts of={{ 'Team of': parent, Roles: <Badges of={roles} /> }} />,
      below: (
        <Members path={itemPath(GROUPS.path, name)} page={members} permission="groups:write" />
      ),
    };
  }
}
