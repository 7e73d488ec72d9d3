import { loss } from '../console/loss.repository.js';
import type { LossQuery } from '../console/removal.js';
import { IN_GROUPS_SQL } from '../users/membership.repository.js';

const LINKED =
  'SELECT username FROM users u WHERE id IN (SELECT user_id FROM identities WHERE provider_id = $1)';
const IDENTITY = 'identities i WHERE i.user_id = $1 AND i.id = $2';

export const FEDERATION_LOSSES: LossQuery[] = [
  loss('provider', 'Provider', 'providers:read')`
    SELECT name FROM providers WHERE id = $1`,
  loss('provider', 'Users who have linked it', 'users:read')`${LINKED}`,
  loss('provider', 'Those with no password and no other provider', 'users:read')`
    ${LINKED} AND password_hash IS NULL
      AND NOT EXISTS (SELECT FROM identities WHERE user_id = u.id AND provider_id <> $1)`,
  loss('identity', 'Provider', 'users:read')`
    SELECT name FROM providers p, ${IDENTITY} AND p.id = i.provider_id`,
  loss('identity', 'Roles and groups that it gave', 'users:read')`
    SELECT role FROM user_roles r, ${IDENTITY}
      AND r.holder_id = $1 AND r.source = 'provider:' || i.provider_id
    UNION ALL
    SELECT own_name FROM ${IN_GROUPS_SQL} j, ${IDENTITY}
      AND j.user_id = $1 AND j.group_id = j.own_id AND j.source = 'provider:' || i.provider_id`,
];
