import { Copyable } from '../../console/values.js';
import { Issuer, withQuery } from '../../platform/config/issuer.js';
import { Facts, Link } from '../../platform/pages/layout.js';
import { newSecret } from '../../platform/sealing/secrets.js';
import { ClientView } from '../client.dto.js';
import { ClientFrame } from './client-frame.js';
import { recipesFor } from './recipes.js';

const ENDPOINTS = {
  Discovery: '/.well-known/openid-configuration',
  Authorize: '/oauth/authorize',
  Token: '/oauth/token',
  Userinfo: '/oauth/userinfo',
};

/** A real request for this client. Nobody keeps the verifier, so its code is of no use. */
function trialRoute({ id, redirectUris }: ClientView): string {
  return withQuery('/oauth/authorize', {
    response_type: 'code',
    client_id: id,
    redirect_uri: redirectUris[0],
    prompt: 'consent',
    state: 'trial',
    code_challenge: newSecret(),
    code_challenge_method: 'S256',
  });
}

export function ConnectPage({
  client,
  list,
  issuer,
}: {
  client: ClientView;
  list: string;
  issuer: Issuer;
}) {
  const endpoints = Object.entries(ENDPOINTS).map(
    ([name, route]) => [name, <Copyable>{issuer.url(route)}</Copyable>] as const,
  );
  const recipes = Object.entries(recipesFor(client, issuer));
  return (
    <ClientFrame client={client} list={list}>
      <Facts
        of={{
          'Client id': <Copyable>{client.id}</Copyable>,
          Issuer: <Copyable>{issuer.id}</Copyable>,
          ...Object.fromEntries(endpoints),
        }}
      />
      {recipes.length > 0 && <h2>Settings to paste</h2>}
      {client.confidential && (
        <p class="muted">
          Put the client’s secret where it says <code>SECRET</code>.
        </p>
      )}
      {recipes.map(([app, lines], index) => (
        <details class="folded" open={index === 0}>
          <summary>{app}</summary>
          <pre class="copyable">{lines.join('\n')}</pre>
        </details>
      ))}
      {client.grantTypes.includes('authorization_code') && (
        <>
          <h2>See it as a user does</h2>
          <p>
            This sends a real request for this client, through its rules and its consent page, to{' '}
            <code>{client.redirectUris[0]}</code>. The app did not start it, so expect it to turn
            the answer down.
          </p>
          <p>
            <Link to={trialRoute(client)}>Try a sign-in</Link>
          </p>
        </>
      )}
    </ClientFrame>
  );
}
