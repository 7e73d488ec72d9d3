import type { LiveClient } from '../../clients/client.repository.js';
import { CLIENTS } from '../../clients/client.resource.js';
import { ClientFrame } from '../../clients/pages/client-frame.js';
import { itemPath } from '../../console/console-context.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { FilterForm } from '../../console/listing.js';
import { Badges } from '../../console/values.js';
import { inWords } from '../../platform/errors/message.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { Preview } from './claims-preview.js';

const FIELDS: FormField[] = [
  { name: 'user', label: 'User', required: true, hint: 'A user name or an e-mail address.' },
  { name: 'scope', label: 'Scopes', hint: 'Empty means the client’s defaults.' },
];

export function ClaimsPreviewPage({
  client,
  preview,
  refusal,
}: {
  client: LiveClient;
  preview?: Preview;
  refusal?: Refusal;
}) {
  const problems = { [refusal instanceof OAuthError ? 'scope' : 'user']: refusal?.message };
  return (
    <ClientFrame client={client} list={CLIENTS.path}>
      <p>See what this client would learn about a user. No token is issued.</p>
      <FilterForm
        route={`${itemPath(CLIENTS.path, client.id)}/claims`}
        fields={FIELDS}
        button="Preview"
        problems={problems}
      />
      {preview?.objection && (
        <p class="alert">This sign-in would be refused. {inWords(preview.objection)}</p>
      )}
      {preview && (
        <>
          <p>
            <Badges of={preview.scopes} />
          </p>
          <h2>In userinfo and the ID token</h2>
          <pre>{JSON.stringify(preview.identity, null, 2)}</pre>
          <h2>In the access token</h2>
          <pre>{JSON.stringify(preview.access, null, 2)}</pre>
        </>
      )}
    </ClientFrame>
  );
}
