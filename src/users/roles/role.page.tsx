import { isDeepStrictEqual } from 'node:util';
import type { FastifyReply } from 'fastify';
import { EVERY_PERMISSION, PERMISSIONS } from '../../access/permissions.js';
import { itemPath } from '../../console/console-context.js';
import { ConsoleLayout, Permitted } from '../../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import { type FormField, readChanges } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Badge, Badges } from '../../console/values.js';
import { withQuery } from '../../platform/config/issuer.js';
import { Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { validate } from '../../platform/validation/validate.js';
import { USERS_PATH } from '../pages/user-forms.js';
import { RoleChanges, RoleView } from './role.dto.js';

export const ROLES_PATH = '/admin/roles';

const DESCRIPTION: FormField = { name: 'description', label: 'Description' };

export const NEW_ROLE_FIELDS: FormField[] = [
  { name: 'name', label: 'Name', required: true },
  DESCRIPTION,
];

const SECOND_FACTOR: FormField = {
  name: 'requireSecondFactor',
  label: 'Require a second factor',
  kind: 'flag',
  hint: 'Holders who signed in with one factor, you included, have to sign in again and add one.',
};

const SPELLING: FormField[] = [
  {
    name: 'tokenName',
    label: 'Name in tokens',
    hint: 'Optional. For apps that know the role by another spelling, such as filesAdmin.',
  },
  {
    name: 'tokenNameClients',
    label: 'Only for these clients',
    kind: 'lines',
    hint: 'One client id on each line. Empty means all.',
  },
];

const PERMISSION_FIELDS: FormField[] = [
  {
    name: 'permissions',
    label: 'Permissions',
    kind: 'choices',
    choices: Object.entries(PERMISSIONS).map(([value, hint]) => ({ value, hint })),
  },
  {
    name: 'more',
    label: 'Permissions of your own apps',
    kind: 'lines',
    hint: 'One on each line, such as content:write. They join the list above.',
  },
];

/** A role that holds every permission always will. */
function fieldsFor(role: RoleView): FormField[] {
  return role.permissions.includes(EVERY_PERMISSION)
    ? [DESCRIPTION, SECOND_FACTOR]
    : [DESCRIPTION, SECOND_FACTOR, ...SPELLING, ...PERMISSION_FIELDS];
}

export function readRoleChanges(role: RoleView, reply: FastifyReply): RoleChanges {
  const { more, ...changes } = readChanges(fieldsFor(role), reply, role);
  if (more) changes.permissions = [changes.permissions ?? role.permissions, more].flat();
  if (isDeepStrictEqual(changes.tokenNameClients, [])) changes.tokenNameClients = null;
  return validate(RoleChanges, changes);
}

export function RolesPage({ page }: { page: Page<RoleView> }) {
  return (
    <ConsoleLayout
      title="Roles"
      lead="A role is a set of permissions, held by users, groups and service clients."
    >
      <FoldedForm
        summary="Add a role"
        action={ROLES_PATH}
        fields={NEW_ROLE_FIELDS}
        permission="roles:write"
      />
      <Listing
        route={ROLES_PATH}
        page={page}
        empty="No roles yet."
        columns={{
          Role: ({ name, builtIn }) => (
            <>
              <Link to={itemPath(ROLES_PATH, name)}>{name}</Link>{' '}
              {builtIn && <Badge>Built in</Badge>}
            </>
          ),
          Description: ({ description }) => description,
          Permissions: ({ permissions }) =>
            permissions.includes(EVERY_PERMISSION) ? 'All' : <Badges of={permissions} />,
        }}
      />
    </ConsoleLayout>
  );
}

export function RolePage({ role }: { role: RoleView }) {
  const path = itemPath(ROLES_PATH, role.name);
  return (
    <ConsoleLayout
      title={`Role ${role.name}`}
      lead={
        role.permissions.includes(EVERY_PERMISSION) && 'This role always holds every permission.'
      }
    >
      <Permitted to="users:read">
        <p>
          <Link to={withQuery(USERS_PATH, { role: role.name })}>Users who hold it directly</Link>
        </p>
      </Permitted>
      <ConsoleForm action={path} fields={fieldsFor(role)} values={role} permission="roles:write" />
      {!role.builtIn && (
        <Permitted to="roles:write">
          <div class="row apart">
            <ActionButton action={`${path}/delete`} danger>
              Delete
            </ActionButton>
          </div>
        </Permitted>
      )}
    </ConsoleLayout>
  );
}
