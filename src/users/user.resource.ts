import { adminResource } from '../access/admin-resource.js';
import { rolesPart } from './roles/role.resource.js';
import { UserRolesService } from './roles/user-roles.service.js';
import { UserDirectory } from './user-directory.js';
import { NewUser, UserChanges, UserQuery, UserView } from './user.dto.js';
import { UsersService } from './users.service.js';

export const USERS = adminResource({
  name: 'users',
  noun: 'user',
  key: 'id',
  path: '/admin/users',
  permissions: { read: 'users:read', write: 'users:write' },
  dto: { create: NewUser, update: UserChanges, query: UserQuery, view: UserView },
  parts: {
    roles: rolesPart((find, actor, id, roles) => find(UserRolesService).replace(actor, id, roles)),
  },
  columns: ['username', 'email', 'roles', 'disabled'],
  consequence: 'The account goes with its sessions, tokens, keys and apps.',
  operations(find) {
    const [users, directory] = [find(UsersService), find(UserDirectory)];
    return {
      list: (query) => directory.list(query),
      get: (id) => directory.get(id),
      create: async (actor, input) => directory.show(await users.create(actor, input)),
      update: (actor, id, changes) => users.update(actor, id, changes),
      remove: (actor, id) => users.remove(actor, id),
    };
  },
});
