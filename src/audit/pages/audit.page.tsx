import { useConsole } from '../../console/console-context.js';
import { ConsoleLayout } from '../../console/console.layout.js';
import { Listing } from '../../console/listing.js';
import { Badge, Time } from '../../console/values.js';
import { withQuery } from '../../platform/config/issuer.js';
import { Link } from '../../platform/pages/layout.js';
import type { Page } from '../../platform/paging/paging.js';
import { AuditEvent } from '../audit-event.entity.js';
import { AuditQuery } from '../audit.dto.js';

export const AUDIT_PATH = '/admin/audit';

export function AuditPage({
  page,
  usernames,
}: {
  page: Page<AuditEvent>;
  usernames: Map<string, string>;
}) {
  const { cursor, ...query } = useConsole().query;
  const named = (id: string) => (
    <Link to={withQuery(AUDIT_PATH, { search: id })}>{usernames.get(id) ?? id}</Link>
  );
  return (
    <ConsoleLayout
      title="Audit log"
      lead={
        <>
          Who did what, newest first.{' '}
          <Link to={withQuery(`${AUDIT_PATH}/export`, query)}>Export as CSV</Link>
        </>
      }
    >
      <Listing
        route={AUDIT_PATH}
        page={page}
        query={AuditQuery}
        empty="Nothing is recorded yet. Sign-ins and changes will appear here."
        columns={{
          Time: ({ at }) => <Time of={at} />,
          Action: ({ action }) => (
            <Badge tone={/failed|reused/.test(action) ? 'bad' : undefined}>{action}</Badge>
          ),
          By: ({ actorId, actorType, ip }) => (
            <>
              {actorId ? named(actorId) : actorType} <small class="muted">{ip}</small>
            </>
          ),
          Target: ({ targetId }) => targetId && named(targetId),
          Details: ({ details }) =>
            Object.keys(details).length > 0 && (
              <details>
                <summary>Show</summary>
                <pre>{JSON.stringify(details, null, 2)}</pre>
              </details>
            ),
        }}
      />
    </ConsoleLayout>
  );
}
