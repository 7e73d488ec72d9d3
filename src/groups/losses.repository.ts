import { loss } from '../console/loss.repository.js';
import type { LossQuery } from '../console/removal.js';
import { IN_GROUPS_SQL, liveSql } from '../users/membership.repository.js';
import { DIRECT } from '../users/sources.js';

/** SQL: the ids of the group `$1` and of those below it. */
const SUBTREE = `
  SELECT below.id FROM groups top JOIN groups below ON top.id = ANY(below.lineage)
  WHERE lower($1) IN (top.name_key, top.id::text) OR $1 = top.name`;

export const SUBTREE_PATHS_SQL = `SELECT name FROM groups WHERE id IN (${SUBTREE})`;

/** SQL: the groups that the user `$2` is in. */
const joined = (condition: string) => `
  SELECT g.name FROM ${IN_GROUPS_SQL} j JOIN groups g ON g.id = j.group_id
  WHERE j.user_id = $2 AND ${condition}`;

/** SQL: the groups that the user `$2` is left with, once taken out of the group `$1`. */
export const GROUPS_KEPT_SQL = joined(`(j.source <> '${DIRECT}' OR j.own_id NOT IN (${SUBTREE}))`);

/** SQL: the groups that the user `$2` is then no longer in. */
export const GROUPS_LEFT_SQL = `${joined('true')} EXCEPT ${GROUPS_KEPT_SQL}`;

const rolesOf = (paths: string) =>
  `SELECT role FROM group_roles JOIN groups giver ON giver.id = holder_id WHERE giver.name IN (${paths})`;

export const GROUP_LOSSES: LossQuery[] = [
  loss('group member', 'Member', 'groups:read')`
    SELECT username FROM users WHERE id = $2`,
  loss('group member', 'Leaves', 'groups:read')`${GROUPS_LEFT_SQL}`,
  loss('group member', 'Loses the roles', 'groups:read')`
    ${rolesOf(GROUPS_LEFT_SQL)}
    EXCEPT ${rolesOf(GROUPS_KEPT_SQL)}
    EXCEPT SELECT role FROM user_roles ur WHERE holder_id = $2 AND ${liveSql('ur')}`,
  loss('group', 'Teams', 'groups:read')`
    SELECT name FROM groups WHERE parent_id IN (${SUBTREE})`,
  loss('group', 'Members', 'groups:read')`
    SELECT username FROM users
    WHERE id IN (SELECT user_id FROM group_members m WHERE group_id IN (${SUBTREE}) AND ${liveSql('m')})`,
  loss('group', 'Roles that it gives', 'groups:read')`
    SELECT DISTINCT role FROM group_roles WHERE holder_id IN (${SUBTREE})`,
  loss('role', 'Groups that give it', 'groups:read')`
    SELECT name FROM group_roles JOIN groups ON id = holder_id WHERE role = $1`,
  loss('user', 'Groups', 'users:read')`
    SELECT DISTINCT own_name FROM ${IN_GROUPS_SQL} j WHERE user_id = $1`,
  loss('user', 'Groups that they manage', 'users:read')`
    SELECT name FROM group_managers JOIN groups ON id = group_id WHERE user_id = $1`,
];
