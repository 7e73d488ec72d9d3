import { isRestricted } from '../../apps/admission.js';
import { POLICY_FIELDS } from '../../clients/pages/client-forms.js';
import { itemPath, useConsole } from '../../console/console-context.js';
import { ConsoleLayout } from '../../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Badges, Copyable } from '../../console/values.js';
import { Facts, Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { SIGN_OUT_PATH } from '../proxy/original-request.js';
import { describeRules } from './describe-rules.js';
import { HostView, RULE_NAMES } from './host.dto.js';

export const HOSTS_PATH = '/admin/hosts';

export const HOST_FIELDS: FormField[] = [
  {
    name: 'origin',
    label: 'Address',
    required: true,
    hint: 'Where browsers reach the app, such as https://wiki.example.com.',
  },
  { name: 'name', label: 'Name', hint: 'Users see it when they sign in.' },
  ...RULE_NAMES.flatMap((rule) => POLICY_FIELDS.filter(({ name }) => name === rule)),
];

export const NEW_HOST_FIELDS: FormField[] = [
  {
    name: 'id',
    label: 'Id',
    required: true,
    hint: 'A short name for the proxy’s configuration, such as wiki.',
  },
  ...HOST_FIELDS,
];

export function HostsPage({ page }: { page: Page<HostView> }) {
  return (
    <ConsoleLayout
      title="Protected hosts"
      lead="Apps without a sign-in of their own, behind nginx, Traefik or Caddy."
    >
      <FoldedForm
        summary="Add a host"
        action={HOSTS_PATH}
        fields={NEW_HOST_FIELDS}
        permission="hosts:write"
      />
      <Listing
        route={HOSTS_PATH}
        page={page}
        empty="No hosts yet. Add one, and have its proxy ask here before it lets a request through."
        columns={{
          Host: ({ id, name }) => (
            <>
              <Link to={itemPath(HOSTS_PATH, id)}>{name}</Link> <small class="muted">{id}</small>
            </>
          ),
          Address: ({ origin }) => origin,
          'Open to': (host) =>
            isRestricted(host) ? <Badges of={describeRules(host)} /> : 'Every user',
        }}
      />
    </ConsoleLayout>
  );
}

export function HostPage({ host }: { host: HostView }) {
  const path = itemPath(HOSTS_PATH, host.id);
  return (
    <ConsoleLayout title={host.name}>
      <ConsoleForm action={path} fields={HOST_FIELDS} values={host} permission="hosts:write" />
      <h2>For the proxy</h2>
      <p class="muted">The whole configuration for each proxy is in docs/forward-auth.md.</p>
      <Facts
        of={{
          'Traefik and Caddy': <Copyable>{`/forward-auth/${host.id}/check`}</Copyable>,
          'nginx, to check': <Copyable>{`/forward-auth/${host.id}/nginx`}</Copyable>,
          'nginx, when refused': <Copyable>{`/forward-auth/${host.id}/nginx/refused`}</Copyable>,
          'Sign-out link': <Copyable>{host.origin + SIGN_OUT_PATH}</Copyable>,
        }}
      />
      {useConsole().may('hosts:write') && (
        <div class="row apart">
          <ActionButton action={`${path}/delete`} danger>
            Delete
          </ActionButton>
        </div>
      )}
    </ConsoleLayout>
  );
}
