import { OWNER } from '../access/permissions.js';
import { itemPath } from '../console/console-context.js';
import { ConsoleLayout, Permitted } from '../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../console/forms/console-form.js';
import type { FormField } from '../console/forms/form-fields.js';
import { Listing } from '../console/listing.js';
import { Badges } from '../console/values.js';
import { Facts, Link } from '../platform/pages/layout.js';
import type { Page } from '../platform/paging/paging.js';
import { Members } from '../users/pages/members.js';
import { roleFields } from '../users/pages/user-forms.js';
import { RoleView } from '../users/roles/role.dto.js';
import { MemberView } from '../users/user.dto.js';
import { GroupView } from './group.dto.js';

export const GROUPS_PATH = '/admin/groups';

export const GROUP_FIELDS: FormField[] = [{ name: 'description', label: 'Description' }];

export const NEW_GROUP_FIELDS: FormField[] = [
  {
    name: 'name',
    label: 'Name',
    required: true,
    hint: 'Acme for an organisation, or Acme:owners for one of its teams.',
  },
  ...GROUP_FIELDS,
];

export function GroupsPage({ page }: { page: Page<GroupView> }) {
  return (
    <ConsoleLayout
      title="Groups"
      lead="Organisations and their teams. Members hold a group’s roles."
    >
      <FoldedForm
        summary="Add a group"
        action={GROUPS_PATH}
        fields={NEW_GROUP_FIELDS}
        permission="groups:write"
      />
      <Listing
        route={GROUPS_PATH}
        page={page}
        empty="No groups yet. Add one to give roles to many users at once, or to limit an app to its members."
        columns={{
          Group: ({ name }) => <Link to={itemPath(GROUPS_PATH, name)}>{name}</Link>,
          Description: ({ description }) => description,
          Roles: ({ roles }) => <Badges of={roles} />,
        }}
      />
    </ConsoleLayout>
  );
}

export function GroupPage({
  group,
  members,
  roles,
}: {
  group: GroupView;
  members: Page<MemberView>;
  roles: RoleView[];
}) {
  const path = itemPath(GROUPS_PATH, group.name);
  const { organisation } = group;
  return (
    <ConsoleLayout title={`Group ${group.name}`}>
      <Facts
        of={{
          'Team of': organisation && (
            <Link to={itemPath(GROUPS_PATH, organisation)}>{organisation}</Link>
          ),
          Roles: <Badges of={group.roles} />,
        }}
      />
      <ConsoleForm action={path} fields={GROUP_FIELDS} values={group} permission="groups:write" />
      <FoldedForm
        summary="Change roles"
        action={`${path}/roles`}
        fields={roleFields(roles.filter(({ name }) => name !== OWNER))}
        values={group}
        button="Save roles"
        permission="roles:write"
      />
      <Members path={path} page={members} permission="groups:write" />
      <Permitted to="groups:write">
        <div class="row apart">
          <ActionButton action={`${path}/delete`} danger>
            Delete
          </ActionButton>
        </div>
      </Permitted>
    </ConsoleLayout>
  );
}
