import type { Command } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { GROUPS } from '../../groups/group.resource.js';
import { GroupsService } from '../../groups/groups.service.js';
import { REGIONS } from '../../users/regions/region.resource.js';
import { RegionsService } from '../../users/regions/regions.service.js';
import { ROLES } from '../../users/roles/role.resource.js';
import { ResourceCommands } from '../resources/resource-commands.js';
import { Terminal } from '../terminal.js';
import { namedUser, USERNAME_FLAG } from './named-user.js';

interface MemberFlags {
  username?: string;
  ambassador?: boolean;
}

export function addRoleCommands(program: Command, terminal: Terminal): void {
  ResourceCommands.add(program, terminal, ROLES, { description: 'manage roles' });
}

export function addGroupCommands(program: Command, terminal: Terminal): void {
  const groups = ResourceCommands.add(program, terminal, GROUPS, {
    description: 'manage groups and their members',
  });

  groups
    .onItem<MemberFlags>('join', 'make a user a member', async (app, name, flags) => {
      const user = await namedUser(app, terminal, flags.username);
      await app.get(GroupsService).addMember(OPERATOR, name, user.id);
      return [{ name, userId: user.id }, `${user.username} is a member of ${name}.`];
    })
    .option(...USERNAME_FLAG);

  groups
    .onItem<MemberFlags>('leave', 'take a user out', async (app, name, flags) => {
      const user = await namedUser(app, terminal, flags.username);
      await app.get(GroupsService).removeMember(OPERATOR, name, user.id);
      return [{ name, userId: user.id }, `${user.username} has left ${name}.`];
    })
    .option(...USERNAME_FLAG);
}

export function addRegionCommands(program: Command, terminal: Terminal): void {
  const regions = ResourceCommands.add(program, terminal, REGIONS, {
    description: 'manage regions and their members',
    added: ({ id, name }) => [{ id }, `Added ${name}, with the id ${id}.`],
  });

  regions
    .onItem<MemberFlags>(
      'join',
      'make a user a member',
      async (app, id, { username, ambassador = false }) => {
        const user = await namedUser(app, terminal, username);
        await app.get(RegionsService).join(OPERATOR, id, user.id, ambassador);
        return [
          { id: Number(id), userId: user.id, ambassador },
          `${user.username} is ${ambassador ? 'an ambassador' : 'a member'} of region ${id}.`,
        ];
      },
    )
    .option(...USERNAME_FLAG)
    .option('--ambassador', 'and an ambassador');

  regions
    .onItem<MemberFlags>('leave', 'take a user out', async (app, id, flags) => {
      const user = await namedUser(app, terminal, flags.username);
      await app.get(RegionsService).leave(OPERATOR, id, user.id);
      return [{ id: Number(id), userId: user.id }, `${user.username} has left region ${id}.`];
    })
    .option(...USERNAME_FLAG);
}
