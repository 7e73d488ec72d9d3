import { KYC_MARKS, type KycMark } from '../../access/kyc.js';
import { AUDIT_PATH } from '../../audit/pages/audit.page.js';
import { itemPath, useConsole } from '../../console/console-context.js';
import { ConsoleLayout, Permitted } from '../../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { Listing, Table } from '../../console/listing.js';
import { Badge, Badges, Copyable, Time } from '../../console/values.js';
import { withQuery } from '../../platform/config/issuer.js';
import { Facts, Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { RoleView } from '../roles/role.dto.js';
import { type MembershipsView, UserView } from '../user.dto.js';
import {
  NEW_USER_FIELDS,
  PASSWORD_FIELDS,
  roleFields,
  USER_FIELDS,
  USERS_PATH,
} from './user-forms.js';
import { UserFrame, type UserTab } from './user-frame.js';

const MARK_LABELS: Record<KycMark, string> = {
  email: 'E-mail address',
  phone: 'Phone number',
  identity: 'Identity',
};

const FILTERS: FormField[] = [
  { name: 'search', label: 'Search' },
  { name: 'role', label: 'Role' },
  {
    name: 'disabled',
    label: 'State',
    kind: 'select',
    choices: [
      { value: '', label: 'Any' },
      { value: 'false', label: 'Active' },
      { value: 'true', label: 'Disabled' },
    ],
  },
];

function UserState({ disabled }: UserView) {
  return disabled ? <Badge tone="bad">Disabled</Badge> : <Badge tone="good">Active</Badge>;
}

export function UsersPage({ page }: { page: Page<UserView> }) {
  return (
    <ConsoleLayout title="Users" lead="Everyone who has an account here.">
      <FoldedForm
        summary="Add a user"
        action={USERS_PATH}
        fields={NEW_USER_FIELDS}
        permission="users:write"
      />
      <Listing
        route={USERS_PATH}
        page={page}
        filters={FILTERS}
        empty="No users yet."
        columns={{
          User: ({ id, username, name }) => (
            <>
              <Link to={itemPath(USERS_PATH, id)}>{username}</Link>{' '}
              <small class="muted">{name}</small>
            </>
          ),
          'E-mail': ({ email }) => email,
          Roles: ({ roles }) => <Badges of={roles} />,
          State: (user) => <UserState {...user} />,
        }}
      />
    </ConsoleLayout>
  );
}

function VerificationTable({ user, path }: { user: UserView; path: string }) {
  const { may, rejection, path: posted } = useConsole();
  const change = (mark: KycMark) =>
    user.verifications[mark] ? (
      <ActionButton action={`${path}/verifications/${mark}/remove`}>Take away</ActionButton>
    ) : (
      <ActionButton action={`${path}/verifications/${mark}`}>Mark as verified</ActionButton>
    );
  return (
    <>
      <h2>Verification</h2>
      {rejection && posted.includes('/verifications/') && (
        <p class="alert" role="alert" tabIndex={-1} autofocus>
          {rejection.refusal.message}
        </p>
      )}
      <Table
        items={KYC_MARKS}
        columns={{
          What: (mark) => MARK_LABELS[mark],
          Verified: (mark) => {
            const verification = user.verifications[mark];
            if (!verification) return 'No';
            const { at, until } = verification;
            return (
              <>
                <Time of={new Date(at)} />
                {until && (
                  <>
                    , until <Time of={new Date(until)} />
                  </>
                )}
              </>
            );
          },
          ...(may('kyc:write') && { Actions: change }),
        }}
      />
    </>
  );
}

export function UserPage({
  user,
  memberships,
  roles,
  tabs,
}: {
  user: UserView;
  memberships: MembershipsView;
  roles: RoleView[];
  tabs: UserTab[];
}) {
  const path = itemPath(USERS_PATH, user.id);
  return (
    <UserFrame user={user} tabs={tabs}>
      <Facts
        of={{
          'Id (sub)': <Copyable>{user.id}</Copyable>,
          State: <UserState {...user} />,
          Added: <Time of={user.createdAt} />,
          Roles: <Badges of={memberships.roles} />,
          Groups: <Badges of={memberships.groups} />,
          Regions: (
            <Badges
              of={memberships.regions.map(({ name, ambassador }) =>
                ambassador ? `${name} (ambassador)` : name,
              )}
            />
          ),
          Activity: useConsole().may('audit:read') && (
            <Link to={withQuery(AUDIT_PATH, { search: user.id })}>In the audit log</Link>
          ),
        }}
      />
      <h2>Profile</h2>
      <ConsoleForm action={path} fields={USER_FIELDS} values={user} permission="users:write" />
      <VerificationTable user={user} path={path} />
      <FoldedForm
        summary="Change roles"
        action={`${path}/roles`}
        fields={roleFields(roles)}
        values={user}
        button="Save roles"
        permission="roles:write"
      />
      <FoldedForm
        summary="Reset the password"
        action={`${path}/password`}
        fields={PASSWORD_FIELDS}
        button="Reset"
        permission="users:write"
      />
      <Permitted to="users:write">
        <div class="row apart">
          {user.email && !user.disabled && (
            <ActionButton action={`${path}/reset-mail`}>Send a reset mail</ActionButton>
          )}
          <ActionButton action={`${path}/${user.disabled ? 'enable' : 'disable'}`}>
            {user.disabled ? 'Enable' : 'Disable'}
          </ActionButton>
          <ActionButton action={`${path}/delete`} danger>
            Delete
          </ActionButton>
        </div>
      </Permitted>
    </UserFrame>
  );
}
