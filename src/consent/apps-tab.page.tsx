import { CLIENTS_PATH } from '../clients/pages/client-forms.js';
import { itemPath, useConsole } from '../console/console-context.js';
import { ActionButton } from '../console/forms/console-form.js';
import { Listing } from '../console/listing.js';
import { Badges, Time } from '../console/values.js';
import { Link } from '../platform/pages/layout.js';
import type { Page } from '../platform/paging/paging.js';
import type { ConsentView } from './consent.dto.js';

export function AppsTab({ route, page }: { route: string; page: Page<ConsentView> }) {
  const { may } = useConsole();
  const withdraw = ({ clientId }: ConsentView) => (
    <ActionButton action={`${itemPath(route, clientId)}/withdraw`}>Withdraw</ActionButton>
  );
  return (
    <Listing
      route={route}
      page={page}
      empty="No app has access to this account."
      columns={{
        App: ({ clientId, clientName }) => (
          <>
            {may('clients:read') ? (
              <Link to={itemPath(CLIENTS_PATH, clientId)}>{clientName}</Link>
            ) : (
              clientName
            )}{' '}
            <small class="muted">{clientId}</small>
          </>
        ),
        Scopes: ({ scopes }) => <Badges of={scopes} />,
        Consent: ({ remembered }) => (remembered ? 'Remembered' : 'Not remembered'),
        'Last used': ({ lastUsedAt }) => <Time of={lastUsedAt} />,
        ...(may('users:write') && { Actions: withdraw }),
      }}
    />
  );
}
