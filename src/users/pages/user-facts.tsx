import { AUDIT_PATH } from '../../audit/pages/audit.page.js';
import { useConsole } from '../../console/console-context.js';
import { Badge, Badges, Copyable, Time } from '../../console/values.js';
import { withQuery } from '../../platform/config/issuer.js';
import { Facts, Link } from '../../platform/pages/layout.js';
import { MembershipsView, UserView } from '../user.dto.js';

export function UserState({ disabled }: UserView) {
  return disabled ? <Badge tone="bad">Disabled</Badge> : <Badge tone="good">Active</Badge>;
}

export function UserFacts({ user, memberships }: { user: UserView; memberships: MembershipsView }) {
  const regions = memberships.regions.map(({ name, ambassador }) =>
    ambassador ? `${name} (ambassador)` : name,
  );
  return (
    <Facts
      of={{
        'Id (sub)': <Copyable>{user.id}</Copyable>,
        State: <UserState {...user} />,
        Added: <Time of={user.createdAt} />,
        Roles: <Badges of={memberships.roles} />,
        Groups: <Badges of={memberships.groups} />,
        Regions: <Badges of={regions} />,
        Activity: useConsole().may('audit:read') && (
          <Link to={withQuery(AUDIT_PATH, { search: user.id })}>In the audit log</Link>
        ),
      }}
    />
  );
}
