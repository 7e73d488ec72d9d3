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
  {
    when: 'group member',
    label: 'Member',
    permission: 'groups:read',
    sql: 'SELECT username FROM users WHERE id = $2',
  },
  {
    when: 'group member',
    label: 'Loses the roles',
    permission: 'groups:read',
    sql: `
      SELECT role FROM group_roles WHERE holder_id IN (${GROUPS_LEFT_SQL})
      EXCEPT SELECT role FROM group_roles WHERE holder_id IN (${GROUPS_KEPT_SQL})
      EXCEPT SELECT role FROM user_roles WHERE holder_id = $2`,
  },
  {
    when: 'group',
    label: 'Teams',
    permission: 'groups:read',
    sql: 'SELECT name FROM groups WHERE organisation = $1',
  },
  {
    when: 'group',
    label: 'Members',
    permission: 'groups:read',
    sql: `
      SELECT username FROM users
      WHERE id IN (SELECT user_id FROM group_members WHERE group_name IN (${WITH_TEAMS}))`,
  },
  {
    when: 'group',
    label: 'Roles that it gives',
    permission: 'groups:read',
    sql: `SELECT DISTINCT role FROM group_roles WHERE holder_id IN (${WITH_TEAMS})`,
  },
  {
    when: 'role',
    label: 'Groups that give it',
    permission: 'groups:read',
    sql: 'SELECT holder_id FROM group_roles WHERE role = $1',
  },
  {
    when: 'user',
    label: 'Groups',
    permission: 'users:read',
    sql: 'SELECT group_name FROM group_members WHERE user_id = $1',
  },
];
