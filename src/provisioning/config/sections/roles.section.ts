import { OPERATOR } from '../../../access/actor.js';
import { EVERY_PERMISSION } from '../../../access/permissions.js';
import { allPages } from '../../../platform/paging/paging.js';
import { foldCase } from '../../../platform/validation/fields.js';
import { validate } from '../../../platform/validation/validate.js';
import { GroupChanges, NewGroup } from '../../../groups/group.dto.js';
import { GroupsService } from '../../../groups/groups.service.js';
import { NewRole, RoleChanges, RoleNames } from '../../../users/roles/role.dto.js';
import { RolesService } from '../../../users/roles/roles.service.js';
import { hasNoFields, NAME_LIST, type Section } from '../section.js';

export const ROLES: Section = {
  name: 'roles',
  noun: 'role',
  key: 'name',
  fold: foldCase,
  dto: NewRole,
  namedIn: ['roles', 'requiredRoles', 'defaultRoles'],
  isBasis: true,

  defaults: () => ({
    description: null,
    permissions: [],
    requireSecondFactor: false,
    tokenName: null,
    tokenNameClients: null,
  }),

  async list(app) {
    return (await app.get(RolesService).all()).map(({ builtIn, permissions, ...fields }) => ({
      // Those of `owner` and `admin` cannot change.
      fields: permissions.includes(EVERY_PERMISSION) ? fields : { ...fields, permissions },
      builtIn,
    }));
  },

  async create(app, fields) {
    await app.get(RolesService).create(OPERATOR, validate(NewRole, fields));
  },

  update: (app, name, changes) =>
    app.get(RolesService).update(OPERATOR, name, validate(RoleChanges, changes)),

  async remove(app, names) {
    for (const name of names) await app.get(RolesService).remove(OPERATOR, name);
  },
};

/** Without their members, who are data. */
export const GROUPS: Section = {
  name: 'groups',
  noun: 'group',
  key: 'name',
  fold: foldCase,
  dto: NewGroup,
  namedIn: ['requiredGroups'],
  more: { roles: { ...NAME_LIST, description: 'Held by its members.' } },
  isBasis: true,

  defaults: () => ({ description: null, roles: [] }),

  async list(app) {
    const all = await allPages((query) => app.get(GroupsService).list(query));
    const withTeams = new Set(all.map(({ organisation }) => organisation));
    // An organisation takes its teams with it, so it goes only once they have.
    return all.map((group) => ({ fields: { ...group }, implied: withTeams.has(group.name) }));
  },

  async create(app, { roles: _, ...fields }) {
    await app.get(GroupsService).create(OPERATOR, validate(NewGroup, fields));
  },

  async update(app, name, { roles, ...changes }) {
    const groups = app.get(GroupsService);
    if (!hasNoFields(changes)) await groups.update(OPERATOR, name, validate(GroupChanges, changes));
    if (roles !== undefined)
      await groups.setRoles(OPERATOR, name, validate(RoleNames, { roles }).roles);
  },

  async remove(app, names) {
    for (const name of names) await app.get(GroupsService).remove(OPERATOR, name);
  },
};
