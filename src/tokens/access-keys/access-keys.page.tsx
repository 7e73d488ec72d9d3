import type { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, Submit } from '../../platform/pages/form.js';
import { AccountLayout, Entries, When } from '../../sessions/account/account-layout.js';
import type { AccessKeyView } from './access-key.dto.js';

export const KEYS_ROUTE = '/account/access-keys';

interface AccessKeysPageProps {
  keys: AccessKeyView[];
  /** A key that has just been made. */
  issued?: string;
  done?: boolean;
  values?: Record<string, string>;
  refusal?: Refusal;
}

function Details({ scopes, clientId, expiresAt, lastUsedAt }: AccessKeyView) {
  return (
    <>
      <div>
        {scopes.join(', ')}
        {clientId && `, for ${clientId}`}
      </div>
      <div>
        {lastUsedAt ? (
          <>
            Last used <When at={lastUsedAt} />
          </>
        ) : (
          'Never used'
        )}
      </div>
      {expiresAt && (
        <div>
          {expiresAt > new Date() ? 'Expires' : 'Expired'} <When at={expiresAt} />
        </div>
      )}
    </>
  );
}

export function AccessKeysPage({
  keys,
  issued,
  done,
  values = { scopes: 'read:user', expiresIn: '90' },
  refusal,
}: AccessKeysPageProps) {
  const entries = keys.map((key) => ({
    name: key.name,
    details: <Details {...key} />,
    action: { id: key.id, label: 'Delete' },
  }));
  const field = { autocomplete: 'off', refusal };
  return (
    <AccountLayout
      title="Access keys"
      notice={
        issued
          ? 'Copy your new key now: it is not shown again.'
          : done && 'That key no longer works.'
      }
    >
      {issued && <pre>{issued}</pre>}
      <Entries
        route={KEYS_ROUTE}
        entries={entries}
        empty="You have no access keys. A key lets a script act as you, within its scopes."
      />
      <h2>New key</h2>
      <Form action={KEYS_ROUTE} refusal={refusal}>
        <Field name="name" label="Name" value={values.name} {...field} />
        <Field
          name="scopes"
          label="Scopes"
          hint="Such as read:user or write:user, separated by spaces."
          value={values.scopes}
          {...field}
        />
        <Field
          name="expiresIn"
          label="Days until it expires"
          value={values.expiresIn}
          optional
          {...field}
        />
        <Field
          name="clientId"
          label="Client id"
          hint="For a key that one app accepts in place of this server's API."
          value={values.clientId}
          optional
          {...field}
        />
        <Submit>Make the key</Submit>
      </Form>
    </AccountLayout>
  );
}
