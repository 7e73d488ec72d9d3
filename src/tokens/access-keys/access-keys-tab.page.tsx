import { itemPath, useConsole } from '../../console/console-context.js';
import { ActionButton } from '../../console/forms/console-form.js';
import { Listing } from '../../console/listing.js';
import { Badges, Expiry, Time } from '../../console/values.js';
import type { Page } from '../../platform/paging/paging.js';
import type { AccessKeyView } from './access-key.dto.js';

export function AccessKeysTab({ route, page }: { route: string; page: Page<AccessKeyView> }) {
  const { may } = useConsole();
  const revoke = ({ id }: AccessKeyView) => (
    <ActionButton action={`${itemPath(route, id)}/revoke`} danger>
      Revoke
    </ActionButton>
  );
  return (
    <Listing
      route={route}
      page={page}
      empty="This user has no access keys. They can make one in their account."
      columns={{
        Name: ({ name, clientId }) => (
          <>
            {name} {clientId && <small class="muted">For {clientId}</small>}
          </>
        ),
        Scopes: ({ scopes, managesAdmins }) => (
          <Badges of={managesAdmins ? [...scopes, 'manages admins'] : scopes} />
        ),
        'Last used': ({ lastUsedAt }) => (lastUsedAt ? <Time of={lastUsedAt} /> : 'Never'),
        Expires: ({ expiresAt }) => <Expiry at={expiresAt} />,
        ...(may('users:write') && { Actions: revoke }),
      }}
    />
  );
}
