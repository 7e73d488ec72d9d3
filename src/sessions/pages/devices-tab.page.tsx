import { itemPath, useConsole } from '../../console/console-context.js';
import { ActionButton } from '../../console/forms/console-form.js';
import { Listing } from '../../console/listing.js';
import { Badge, Time } from '../../console/values.js';
import type { Page } from '../../platform/paging/paging.js';
import type { SessionView } from '../session.dto.js';

export function DevicesTab({ route, page }: { route: string; page: Page<SessionView> }) {
  const { may } = useConsole();
  const end = ({ id }: SessionView) => (
    <ActionButton action={`${itemPath(route, id)}/end`}>Sign out</ActionButton>
  );
  return (
    <Listing
      route={route}
      page={page}
      empty="This user is signed in nowhere."
      columns={{
        Device: ({ ip, userAgent, current }) => (
          <>
            {ip} {current && <Badge tone="good">This one</Badge>}{' '}
            <small class="muted">{userAgent}</small>
          </>
        ),
        'Signed in': ({ authTime }) => <Time of={authTime} />,
        Expires: ({ expiresAt }) => <Time of={expiresAt} />,
        ...(may('users:write') && { Actions: end }),
      }}
    />
  );
}
