import { itemPath } from '../../console/console-context.js';
import { ConsoleLayout, Permitted } from '../../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Badges, Copyable } from '../../console/values.js';
import { Facts, Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { ResourceView } from './resource.dto.js';

export const RESOURCES_PATH = '/admin/resources';

export const RESOURCE_FIELDS: FormField[] = [
  { name: 'name', label: 'Name', hint: 'Optional. The consent page shows it beside the URI.' },
  {
    name: 'scopes',
    label: 'Scopes',
    kind: 'lines',
    required: true,
    hint: 'One on each line. New ones are added; describe them for users under Scopes.',
  },
  { name: 'restricted', label: 'Closed to self-registered clients', kind: 'flag' },
];

export const NEW_RESOURCE_FIELDS: FormField[] = [
  { name: 'uri', label: 'URI', required: true, hint: 'Such as https://mcp.example.com/mcp.' },
  ...RESOURCE_FIELDS,
];

export function ResourcesPage({ page }: { page: Page<ResourceView> }) {
  return (
    <ConsoleLayout
      title="Resources"
      lead="Your APIs and MCP servers. A token that is asked for one of them works nowhere else."
    >
      <FoldedForm
        summary="Add a resource"
        action={RESOURCES_PATH}
        fields={NEW_RESOURCE_FIELDS}
        permission="scopes:write"
      />
      <Listing
        route={RESOURCES_PATH}
        page={page}
        empty="No resources yet. Add one for each API that should get tokens of its own."
        columns={{
          Resource: ({ uri, name }) => (
            <>
              <Link to={itemPath(RESOURCES_PATH, uri)}>{uri}</Link>{' '}
              <small class="muted">{name}</small>
            </>
          ),
          Scopes: ({ scopes }) => <Badges of={scopes} />,
        }}
      />
    </ConsoleLayout>
  );
}

export function ResourcePage({ resource }: { resource: ResourceView }) {
  const path = itemPath(RESOURCES_PATH, resource.uri);
  return (
    <ConsoleLayout title={resource.name ?? 'Resource'}>
      <Facts of={{ URI: <Copyable>{resource.uri}</Copyable> }} />
      <ConsoleForm
        action={path}
        fields={RESOURCE_FIELDS}
        values={resource}
        permission="scopes:write"
      />
      <Permitted to="scopes:write">
        <div class="row apart">
          <ActionButton action={`${path}/delete`} danger>
            Delete
          </ActionButton>
        </div>
      </Permitted>
    </ConsoleLayout>
  );
}
