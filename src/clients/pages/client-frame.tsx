import type { ComponentChildren } from 'preact';
import { itemPath, useConsole } from '../../console/console-context.js';
import { ConsoleLayout, Tabs } from '../../console/console.layout.js';
import { ActionButton } from '../../console/forms/console-form.js';
import { Badge, Copyable, Time } from '../../console/values.js';
import { Facts, Link } from '../../platform/pages/layout.js';
import { ClientView } from '../client.dto.js';
import { CLIENTS_PATH } from './client-forms.js';

export const ORIGIN_LABELS: Record<ClientView['origin'], string> = {
  operator: 'An admin',
  built_in: 'Built in, locked',
  self_registered: 'The app itself',
  user: 'A user',
};

interface ClientFrameProps {
  client: Pick<ClientView, 'id' | 'name' | 'origin'>;
  /** The list that it was opened from: the console's, or the user's own. */
  list: string;
  children: ComponentChildren;
}

/** The heading and tabs that a client's pages share. */
export function ClientFrame({ client, list, children }: ClientFrameProps) {
  const { may } = useConsole();
  const path = itemPath(list, client.id);
  const more: Record<string, string | false> =
    list === CLIENTS_PATH
      ? {
          Logo: may('clients:write') && client.origin !== 'built_in' && `${path}/logo`,
          Claims: may('users:read') && `${path}/claims`,
          Refusals: may('audit:read') && `${path}/refusals`,
        }
      : { Logo: `${path}/logo`, Faults: `${path}/faults` };
  return (
    <ConsoleLayout title={client.name}>
      <Tabs to={{ Settings: path, Connect: `${path}/connect`, ...more }} />
      {children}
    </ConsoleLayout>
  );
}

export function ClientFacts({
  client,
  more,
}: {
  client: ClientView;
  more?: Record<string, ComponentChildren>;
}) {
  const proof = client.privateKeyJwt ? 'a key' : 'a secret';
  const type = client.confidential ? `Confidential, with ${proof}` : 'Public, with PKCE';
  return (
    <Facts
      of={{
        'Client id': <Copyable>{client.id}</Copyable>,
        Type: type,
        Added: <Time of={client.createdAt} />,
        ...more,
      }}
    />
  );
}

export function ClientActions({ client, path }: { client: ClientView; path: string }) {
  return (
    <div class="row apart">
      {client.confidential && !client.privateKeyJwt && (
        <ActionButton action={`${path}/secret`}>Replace the secret</ActionButton>
      )}
      <ActionButton action={`${path}/delete`} danger>
        Delete
      </ActionButton>
    </div>
  );
}

export function clientColumns(list: string) {
  return {
    Name: ({ id, name }: ClientView) => (
      <>
        <Link to={itemPath(list, id)}>{name}</Link> <small class="muted">{id}</small>
      </>
    ),
    Type: ({ confidential }: ClientView) => (confidential ? 'Confidential' : 'Public'),
    State: ({ active }: ClientView) =>
      active ? <Badge tone="good">Active</Badge> : <Badge tone="bad">Inactive</Badge>,
  };
}
