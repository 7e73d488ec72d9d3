import { WALLET } from '../../access/assurance.js';
import { itemPath } from '../../console/console-context.js';
import { ConsoleLayout, Permitted } from '../../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import { Listing } from '../../console/listing.js';
import { Badge, Copyable } from '../../console/values.js';
import { Settings } from '../../platform/config/settings.js';
import { Facts, Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { connectionFields, NEW_PROVIDER_FIELDS, policyFields } from './provider-forms.js';
import { ProviderView } from './provider.dto.js';

export const PROVIDERS_PATH = '/admin/providers';

export function ProvidersPage({ page }: { page: Page<ProviderView> }) {
  return (
    <ConsoleLayout
      title="Sign-in providers"
      lead="Each active one gets a button on the sign-in page."
    >
      <FoldedForm
        summary="Add a provider"
        action={PROVIDERS_PATH}
        fields={NEW_PROVIDER_FIELDS}
        permission="providers:write"
      />
      <Listing
        route={PROVIDERS_PATH}
        page={page}
        empty="No providers yet. Add Google, GitHub, Apple, X, Entra or any OpenID Connect provider."
        columns={{
          Name: ({ id, name }) => (
            <>
              <Link to={itemPath(PROVIDERS_PATH, id)}>{name}</Link>{' '}
              <small class="muted">{id}</small>
            </>
          ),
          Kind: ({ kind }) => kind,
          State: ({ active }) =>
            active ? <Badge tone="good">Active</Badge> : <Badge tone="bad">Inactive</Badge>,
        }}
      />
    </ConsoleLayout>
  );
}

export function ProviderPage({
  provider,
  signUp,
}: {
  provider: ProviderView;
  signUp: Settings['signUp'];
}) {
  const path = itemPath(PROVIDERS_PATH, provider.id);
  return (
    <ConsoleLayout title={provider.name ?? provider.id}>
      {(provider.signUp ?? signUp) === 'closed' && (
        <p class="notice">
          Sign-up is closed, so only people who have an account here can link and use it.
        </p>
      )}
      <Facts
        of={{
          Kind: provider.kind,
          'Redirect URI': provider.kind !== WALLET && <Copyable>{provider.redirectUri}</Copyable>,
        }}
      />
      <ConsoleForm
        action={path}
        fields={policyFields(provider)}
        values={provider}
        permission="providers:write"
      />
      {provider.kind !== WALLET && <Connection provider={provider} path={path} />}
    </ConsoleLayout>
  );
}

function Connection({ provider, path }: { provider: ProviderView; path: string }) {
  return (
    <>
      <h2>Connection</h2>
      <ConsoleForm
        action={`${path}/connection`}
        fields={connectionFields(provider)}
        values={provider}
        button="Save the connection"
        permission="providers:write"
      />
      <Permitted to="providers:write">
        <div class="row apart">
          <ActionButton action={`${path}/delete`} danger>
            Delete
          </ActionButton>
        </div>
      </Permitted>
    </>
  );
}
