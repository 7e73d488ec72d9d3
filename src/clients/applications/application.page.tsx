import { itemPath } from '../../console/console-context.js';
import { ConsoleLayout } from '../../console/console.layout.js';
import { ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import { Listing } from '../../console/listing.js';
import type { Page } from '../../platform/paging/paging.js';
import { ClientView } from '../client.dto.js';
import {
  appFields,
  APPLICATIONS_PATH,
  NEW_CLIENT_VALUES,
  newAppFields,
} from '../pages/client-forms.js';
import { ClientActions, clientColumns, ClientFacts, ClientFrame } from '../pages/client-frame.js';
import { SECURITY_FIELDS } from '../pages/security-forms.js';

interface ApplicationsPageProps {
  page: Page<ClientView>;
  scopes: string[];
  /** Whether the operator lets users register apps. */
  open: boolean;
}

export function ApplicationsPage({ page, scopes, open }: ApplicationsPageProps) {
  const values = {
    ...NEW_CLIENT_VALUES,
    scopes: NEW_CLIENT_VALUES.scopes.filter((name) => scopes.includes(name)),
  };
  return (
    <ConsoleLayout
      title="Your applications"
      lead="OAuth apps that you have registered. Their consent page shows your user name."
    >
      {open ? (
        <FoldedForm
          summary="Register an app"
          action={APPLICATIONS_PATH}
          fields={newAppFields(scopes)}
          values={values}
          button="Register"
        />
      ) : (
        <p class="notice">Users cannot register apps here. Ask an admin to add yours.</p>
      )}
      <Listing
        route={APPLICATIONS_PATH}
        page={page}
        empty="You have no apps yet. An app of yours can let people sign in with their account here."
        columns={clientColumns(APPLICATIONS_PATH)}
      />
    </ConsoleLayout>
  );
}

export function ApplicationPage({ client, scopes }: { client: ClientView; scopes: string[] }) {
  const path = itemPath(APPLICATIONS_PATH, client.id);
  return (
    <ClientFrame client={client} list={APPLICATIONS_PATH}>
      {!client.active && <p class="alert">An admin has switched this app off.</p>}
      <ClientFacts client={client} />
      <ConsoleForm action={path} fields={appFields(scopes)} values={client} />
      <FoldedForm
        summary="Keys and high security"
        action={`${path}/security`}
        fields={SECURITY_FIELDS}
        values={client}
        button="Save the security settings"
      />
      <ClientActions client={client} path={path} />
    </ClientFrame>
  );
}
