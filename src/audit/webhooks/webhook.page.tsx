import { itemPath, useConsole } from '../../console/console-context.js';
import { ConsoleLayout } from '../../console/console.layout.js';
import { ActionButton, ConsoleForm, FoldedForm } from '../../console/forms/console-form.js';
import { type FormField, choicesOf } from '../../console/forms/form-fields.js';
import { Listing } from '../../console/listing.js';
import { Badge, Badges, Time } from '../../console/values.js';
import { Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { DeliveryView, WebhookView } from './webhook.dto.js';
import { DELIVERY_STATES } from './webhook.entity.js';

export const WEBHOOKS_PATH = '/admin/webhooks';

export const WEBHOOK_FIELDS: FormField[] = [
  { name: 'url', label: 'Address', required: true, hint: 'Each event is posted here, signed.' },
  { name: 'description', label: 'Description' },
  {
    name: 'events',
    label: 'Events',
    kind: 'lines',
    hint: 'One on each line: an audit action such as user.created, a kind such as user.*, or * for all.',
  },
  { name: 'active', label: 'Active', kind: 'flag' },
];

const STATE_FILTER: FormField = {
  name: 'state',
  label: 'State',
  kind: 'select',
  choices: [{ value: '', label: 'Any' }, ...choicesOf(DELIVERY_STATES)],
};
const TONES = { pending: undefined, delivered: 'good', failed: 'bad' } as const;

export function WebhooksPage({ page }: { page: Page<WebhookView> }) {
  return (
    <ConsoleLayout title="Webhooks" lead="Tell other systems what happens here.">
      <FoldedForm
        summary="Add a webhook"
        action={WEBHOOKS_PATH}
        fields={WEBHOOK_FIELDS}
        values={{ events: ['*'], active: true }}
        permission="webhooks:write"
      />
      <Listing
        route={WEBHOOKS_PATH}
        page={page}
        empty="No webhooks yet. Add one to hear of new users, sign-ins or any other audit event."
        columns={{
          Address: ({ id, url, description }) => (
            <>
              <Link to={itemPath(WEBHOOKS_PATH, id)}>{url}</Link>{' '}
              <small class="muted">{description}</small>
            </>
          ),
          Events: ({ events }) => <Badges of={events} />,
          State: ({ active }) => (active ? <Badge tone="good">Active</Badge> : <Badge>Off</Badge>),
        }}
      />
    </ConsoleLayout>
  );
}

export function WebhookPage({
  webhook,
  deliveries,
}: {
  webhook: WebhookView;
  deliveries: Page<DeliveryView>;
}) {
  const path = itemPath(WEBHOOKS_PATH, webhook.id);
  const mayWrite = useConsole().may('webhooks:write');
  return (
    <ConsoleLayout title={`Webhook to ${new URL(webhook.url).host}`}>
      <ConsoleForm
        action={path}
        fields={WEBHOOK_FIELDS}
        values={webhook}
        permission="webhooks:write"
      />
      {mayWrite && (
        <div class="row apart">
          <ActionButton action={`${path}/secret`}>Replace the secret</ActionButton>
          <ActionButton action={`${path}/delete`} danger>
            Delete
          </ActionButton>
        </div>
      )}
      <h2>Deliveries</h2>
      <Listing
        route={path}
        page={deliveries}
        filters={[STATE_FILTER]}
        empty="Nothing has been sent yet. The next matching event will appear here."
        columns={{
          Event: ({ eventId }) => `#${eventId}`,
          State: ({ state }) => <Badge tone={TONES[state]}>{state}</Badge>,
          Attempts: ({ attempts }) => attempts,
          'Last attempt': ({ lastAttemptAt, lastError, lastStatus }) =>
            lastAttemptAt && (
              <>
                <Time of={lastAttemptAt} />{' '}
                <small class="muted">{lastError ?? `Answered ${lastStatus}`}</small>
              </>
            ),
          ...(mayWrite && {
            Actions: ({ id }: DeliveryView) => (
              <ActionButton action={`${path}/deliveries/${id}/retry`}>Send again</ActionButton>
            ),
          }),
        }}
      />
    </ConsoleLayout>
  );
}
