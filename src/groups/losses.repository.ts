import { loss } from '../console/loss.repository.js';
import type { LossQuery } from '../console/removal.js';

const WITH_TEAMS = 'SELECT name FROM groups WHERE $1 IN (name, organisation)';

/** SQL: the groups that the user `$2` is in, with the organisations of their teams. */
const joined = (condition: string) => `
  SELECT unnest(array_remove(ARRAY[g.name, g.organisation], NULL))
  FROM group_members m JOIN groups g ON g.name = m.group_name
  WHERE m.user_id = $2 AND ${condition}`;

/** SQL: the groups that the user `$2` is left with, without the group `$1`. */
export const GROUPS_KEPT_SQL = joined(`g.name NOT IN (${WITH_TEAMS})`);

/** SQL: the groups that the user `$2` is no longer in, without the group `$1`. */
export const GROUPS_LEFT_SQL = `${joined('true')} EXCEPT ${GROUPS_KEPT_SQL}`;

export const GROUP_LOSSES: LossQuery[] = [
  loss('group member', 'Member', 'groups:read')`
    SELECT username FROM users WHERE id = $2`,
  loss('group member', 'Leaves', 'groups:read')`${GROUPS_LEFT_SQL}`,
  loss('group member', 'Loses the roles', 'groups:read')`
    SELECT role FROM group_roles WHERE holder_id IN (${GROUPS_LEFT_SQL})
    EXCEPT SELECT role FROM group_roles WHERE holder_id IN (${GROUPS_KEPT_SQL})
    EXCEPT SELECT role FROM user_roles WHERE holder_id = $2`,
  loss('group', 'Teams', 'groups:read')`
    SELECT name FROM groups WHERE organisation = $1`,
  loss('group', 'Members', 'groups:read')`
    SELECT username FROM users
    WHERE id IN (SELECT user_id FROM group_members WHERE group_name IN (${WITH_TEAMS}))`,
  loss('group', 'Roles that it gives', 'groups:read')`
    SELECT DISTINCT role FROM group_roles WHERE holder_id IN (${WITH_TEAMS})`,
  loss('role', 'Groups that give it', 'groups:read')`
    SELECT holder_id FROM group_roles WHERE role = $1`,
  loss('user', 'Groups', 'users:read')`
    SELECT group_name FROM group_members WHERE user_id = $1`,
];
