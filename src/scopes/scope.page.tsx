import { itemPath } from '../console/console-context.js';
import { ConsoleLayout, Permitted } from '../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../console/forms/console-form.js';
import { choicesOf, type FormField } from '../console/forms/form-fields.js';
import { Listing } from '../console/listing.js';
import { Badge } from '../console/values.js';
import { Link } from '../platform/pages/layout.js';
import type { Page } from '../platform/paging/paging.js';
import { CLAIM_NAMES } from './claim-names.js';
import { ScopeView } from './scope.dto.js';

export const SCOPES_PATH = '/admin/scopes';

const CONTENT: FormField[] = [
  {
    name: 'description',
    label: 'Description',
    required: true,
    hint: 'What the consent page says, such as “Read your invoices”.',
  },
  {
    name: 'claims',
    label: 'Claims that it releases',
    kind: 'choices',
    choices: choicesOf(CLAIM_NAMES),
  },
];
const IMPLIES: FormField = {
  name: 'implies',
  label: 'Scopes that come with it',
  kind: 'lines',
  hint: 'One on each line.',
};

export const NEW_SCOPE_FIELDS: FormField[] = [
  { name: 'name', label: 'Name', required: true },
  ...CONTENT,
  IMPLIES,
];

/** What a built-in scope implies is fixed. */
export function scopeFields({ builtIn }: ScopeView): FormField[] {
  return builtIn ? CONTENT : [...CONTENT, IMPLIES];
}

export function ScopesPage({ page }: { page: Page<ScopeView> }) {
  return (
    <ConsoleLayout
      title="Scopes"
      lead="What apps can ask for, and the claims that each scope releases."
    >
      <FoldedForm
        summary="Add a scope"
        action={SCOPES_PATH}
        fields={NEW_SCOPE_FIELDS}
        permission="scopes:write"
      />
      <Listing
        route={SCOPES_PATH}
        page={page}
        empty="No scopes yet."
        columns={{
          Scope: ({ name }) => <Link to={itemPath(SCOPES_PATH, name)}>{name}</Link>,
          Description: ({ description, claims }) => (
            <>
              {description} <small class="muted">{claims.join(', ')}</small>
            </>
          ),
          Kind: ({ builtIn }) => <Badge>{builtIn ? 'Built in' : 'Yours'}</Badge>,
        }}
      />
    </ConsoleLayout>
  );
}

export function ScopePage({ scope }: { scope: ScopeView }) {
  const path = itemPath(SCOPES_PATH, scope.name);
  return (
    <ConsoleLayout
      title={`Scope ${scope.name}`}
      lead={
        scope.builtIn && `Built in. It implies ${scope.implies.join(', ') || 'no other scope'}.`
      }
    >
      <ConsoleForm
        action={path}
        fields={scopeFields(scope)}
        values={scope}
        permission="scopes:write"
      />
      {!scope.builtIn && (
        <Permitted to="scopes:write">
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
