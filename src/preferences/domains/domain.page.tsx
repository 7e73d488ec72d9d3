import { itemPath } from '../../console/console-context.js';
import { ConsoleLayout, Permitted } from '../../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Badge } from '../../console/values.js';
import { Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import type { DomainView } from './domain.dto.js';

export const DOMAINS_PATH = '/admin/preference-domains';

export const DOMAIN_FIELDS: FormField[] = [
  { name: 'name', label: 'Name', required: true, hint: 'What users see, such as “Books”.' },
  { name: 'description', label: 'Description' },
  {
    name: 'schema',
    label: 'JSON Schema',
    kind: 'area',
    hint: 'For a user’s keys and values together. Without one, any key is accepted.',
  },
];

export const NEW_DOMAIN_FIELDS: FormField[] = [
  {
    name: 'id',
    label: 'Id',
    required: true,
    hint: 'Such as book_profile. Its scope gets this name too.',
  },
  ...DOMAIN_FIELDS,
];

export function formValuesOf({ name, description, schema }: DomainView): object {
  return { name, description, schema: schema && JSON.stringify(schema, null, 2) };
}

export function DomainsPage({ page }: { page: Page<DomainView> }) {
  return (
    <ConsoleLayout
      title="Preference domains"
      lead="The subjects under which apps keep what users like. Each has a scope of its own."
    >
      <FoldedForm
        summary="Add a domain"
        action={DOMAINS_PATH}
        fields={NEW_DOMAIN_FIELDS}
        permission="domains:write"
      />
      <Listing
        route={DOMAINS_PATH}
        page={page}
        empty="No domains yet."
        columns={{
          Domain: ({ id, name }) => <Link to={itemPath(DOMAINS_PATH, id)}>{name}</Link>,
          Scope: ({ id }) => <code>{id}</code>,
          Accepts: ({ schema, schemaVersion }) =>
            schema ? `Schema, version ${schemaVersion}` : 'Any key',
          Kind: ({ builtIn }) => <Badge>{builtIn ? 'Built in' : 'Yours'}</Badge>,
        }}
      />
    </ConsoleLayout>
  );
}

export function DomainPage({ domain }: { domain: DomainView }) {
  const path = itemPath(DOMAINS_PATH, domain.id);
  return (
    <ConsoleLayout
      title={`Domain ${domain.name}`}
      lead={`Apps reach it with the scope ${domain.id}. A new schema applies to later writes only.`}
    >
      <ConsoleForm
        action={path}
        fields={DOMAIN_FIELDS}
        values={formValuesOf(domain)}
        permission="domains:write"
      />
      {!domain.builtIn && (
        <Permitted to="domains:write">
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
