import { loss } from '../console/loss.repository.js';
import type { LossQuery } from '../console/removal.js';
import { HOLDS_ROLES_SQL } from './membership.repository.js';

export const USER_LOSSES: LossQuery[] = [
  loss('role', 'Users who hold it', 'users:read')`
    SELECT username FROM users
    WHERE id IN (SELECT user_id FROM ${HOLDS_ROLES_SQL} h WHERE role = $1)`,
  loss('region member', 'Member', 'regions:read')`
    SELECT username FROM users WHERE id = $2`,
  loss('region member', 'Leaves', 'regions:read')`
    SELECT name FROM regions WHERE id::text = $1`,
  loss('region', 'Members', 'regions:read')`
    SELECT username FROM users JOIN region_members ON user_id = id WHERE region_id::text = $1`,
  loss('user', 'Roles', 'users:read')`
    SELECT DISTINCT role FROM user_roles WHERE holder_id = $1`,
  loss('group manager', 'Manager', 'groups:read')`
    SELECT username FROM users WHERE id = $2`,
  ...(['device', 'app access', 'access key', 'identity', 'factors'] as const).map(
    (when) => loss(when, 'User', 'users:read')`SELECT username FROM users WHERE id = $1`,
  ),
];
