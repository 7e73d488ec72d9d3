import { OWNER } from '../../access/permissions.js';
import { itemPath, useConsole } from '../../console/console-context.js';
import { ConsoleLayout } from '../../console/console.layout.js';
import { ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Badge, Badges } from '../../console/values.js';
import { Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { roleFields, USERS_PATH } from '../../users/pages/user-forms.js';
import { RoleView } from '../../users/roles/role.dto.js';
import { ClientView } from '../client.dto.js';
import { CLIENT_ORIGINS } from '../client.entity.js';
import {
  appFields,
  CLIENT_ID_FIELD,
  CLIENTS_PATH,
  NEW_CLIENT_VALUES,
  newAppFields,
  POLICY_FIELDS,
} from './client-forms.js';
import {
  ClientActions,
  clientColumns,
  ClientFacts,
  ClientFrame,
  ORIGIN_LABELS,
} from './client-frame.js';
import { ADMIN_SECURITY_FIELDS } from './security-forms.js';

const FILTERS: FormField[] = [
  { name: 'search', label: 'Search' },
  {
    name: 'origin',
    label: 'Registered by',
    kind: 'select',
    choices: [
      { value: '', label: 'Anyone' },
      ...CLIENT_ORIGINS.map((value) => ({ value, label: ORIGIN_LABELS[value] })),
    ],
  },
];

export function ClientsPage({ page, scopes }: { page: Page<ClientView>; scopes: string[] }) {
  return (
    <ConsoleLayout title="Clients" lead="The apps that sign users in here.">
      <FoldedForm
        summary="Add a client"
        action={CLIENTS_PATH}
        fields={newAppFields(scopes).toSpliced(1, 0, CLIENT_ID_FIELD)}
        values={NEW_CLIENT_VALUES}
        permission="clients:write"
      />
      <Listing
        route={CLIENTS_PATH}
        page={page}
        filters={FILTERS}
        empty="No clients yet. Add one for each app that should sign users in."
        columns={{
          ...clientColumns(CLIENTS_PATH),
          'Registered by': ({ origin }) =>
            origin === 'built_in' ? <Badge>{ORIGIN_LABELS[origin]}</Badge> : ORIGIN_LABELS[origin],
        }}
      />
    </ConsoleLayout>
  );
}

function LockedClient({ client }: { client: ClientView }) {
  const isPosternsOwn = client.id.startsWith('postern-');
  const more = {
    'Redirect URIs': client.redirectUris.map((uri) => (
      <p class="uri">
        <code>{uri}</code>
      </p>
    )),
    'Grant types': <Badges of={client.grantTypes} />,
    Scopes: <Badges of={client.scopes} />,
  };
  return (
    <>
      <p class="notice">
        This client is built in and locked.{' '}
        {!isPosternsOwn && (
          <>
            <code>POSTERN_DEFAULT_APPLICATIONS</code> decides which git helpers exist.
          </>
        )}
      </p>
      <ClientFacts client={client} more={more} />
    </>
  );
}

interface ClientPageProps {
  client: ClientView;
  scopes: string[];
  roles: RoleView[];
}

function EditableClient({ client, scopes, roles }: ClientPageProps) {
  const { may } = useConsole();
  const path = itemPath(CLIENTS_PATH, client.id);
  const owner = client.ownerId && may('users:read') && (
    <Link to={itemPath(USERS_PATH, client.ownerId)}>A user</Link>
  );
  return (
    <>
      <ClientFacts
        client={client}
        more={{
          'Registered by': owner || ORIGIN_LABELS[client.origin],
          Roles: client.roles.length > 0 && <Badges of={client.roles} />,
        }}
      />
      <ConsoleForm
        action={path}
        fields={appFields(scopes)}
        values={client}
        permission="clients:write"
      />
      <h2>Policy</h2>
      <ConsoleForm
        action={`${path}/policy`}
        fields={POLICY_FIELDS}
        values={client}
        button="Save the policy"
        permission="clients:write"
      />
      <FoldedForm
        summary="Keys, high security and token exchange"
        action={`${path}/security`}
        fields={ADMIN_SECURITY_FIELDS}
        values={client}
        button="Save the security settings"
        permission="clients:write"
      />
      {(client.grantTypes.includes('client_credentials') || client.roles.length > 0) && (
        <FoldedForm
          summary="Change roles"
          action={`${path}/roles`}
          fields={roleFields(roles.filter(({ name }) => name !== OWNER))}
          values={client}
          button="Save roles"
          permission="roles:write"
        />
      )}
      {may('clients:write') && <ClientActions client={client} path={path} />}
    </>
  );
}

export function ClientPage(props: ClientPageProps) {
  const { client } = props;
  return (
    <ClientFrame client={client} list={CLIENTS_PATH}>
      {client.origin === 'built_in' ? (
        <LockedClient client={client} />
      ) : (
        <EditableClient {...props} />
      )}
    </ClientFrame>
  );
}
