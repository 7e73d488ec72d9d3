import type { ComponentChildren } from 'preact';
import { isOperators } from '../clients/client.entity.js';
import type { LiveClient } from '../clients/client.repository.js';
import { Form } from '../platform/pages/form.js';
import { Layout } from '../platform/pages/layout.js';
import type { LiveSession } from '../sessions/session.repository.js';

interface ConsentPageProps {
  client: LiveClient;
  session: LiveSession;
  scopes: string[];
  /** What the user approved before, so that the rest stands out. */
  remembered: ReadonlySet<string>;
  /** Why remembering will not spare the user this page, if it will not. */
  alwaysAsked?: string;
  switchAccountUrl: string;
  action: string;
  hidden: Record<string, string>;
  /** Where the answer goes. */
  children: ComponentChildren;
}

export function ConsentPage(props: ConsentPageProps) {
  const { client, session, scopes, remembered, alwaysAsked } = props;
  return (
    <Layout title={`Allow ${client.name}?`}>
      {!isOperators(client) && (
        <p class="alert">
          {client.ownerName && (
            <>
              The user{' '}
              <strong>
                <bdi>{client.ownerName}</bdi>
              </strong>{' '}
              registered this app.{' '}
            </>
          )}
          No admin has checked this app, and anyone can choose its name. Go on only if you trust it.
        </p>
      )}
      <p>
        You are signed in as <strong>{session.username}</strong>.{' '}
        <a href={props.switchAccountUrl}>Not you?</a>
      </p>
      <p>
        <strong>
          <bdi>{client.name}</bdi>
        </strong>{' '}
        asks to:
      </p>
      <ul class="scopes">
        {scopes.map((name) => (
          <li>
            {client.catalog.get(name)?.description}
            {remembered.size > 0 && !remembered.has(name) && <strong> (new)</strong>}
            <code>{[...client.catalog.expand([name])].join(', ')}</code>
          </li>
        ))}
      </ul>
      {props.children}
      <Form action={props.action} hidden={{ ...props.hidden, user: session.userId }}>
        <label class="check">
          <input type="checkbox" name="remember" value="on" />
          Remember my choice
        </label>
        {alwaysAsked && (
          <p class="muted">{alwaysAsked}, so Postern will ask again and point out what is new.</p>
        )}
        <div class="actions">
          <button type="submit" name="decision" value="approve">
            Allow
          </button>
          <button type="submit" name="decision" value="deny" class="quiet">
            Deny
          </button>
        </div>
      </Form>
    </Layout>
  );
}
