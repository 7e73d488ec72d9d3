import type { Permission } from '../access/permissions.js';
import type { LossQuery, Removed } from '../console/removal.js';
import { GROUPS_KEPT_SQL, GROUPS_LEFT_SQL } from '../users/losses.js';

/** For a table whose rows have `Requirements`. */
export function admissionLosses(
  table: string,
  things: string,
  permission: Permission,
): LossQuery[] {
  const where = (when: Removed, label: string, condition: string): LossQuery => ({
    when,
    label: `${things} ${label}`,
    permission,
    sql: `SELECT name FROM ${table} WHERE ${condition}`,
  });
  return [
    where(
      'group member',
      'that close to them',
      `required_groups && ARRAY(${GROUPS_LEFT_SQL}) AND NOT required_groups && ARRAY(${GROUPS_KEPT_SQL})`,
    ),
    where(
      'group',
      'that ask for it',
      'required_groups && ARRAY(SELECT name FROM groups WHERE $1 IN (name, organisation))',
    ),
    where('role', 'that ask for it', '$1 = ANY(required_roles)'),
    where('region', 'that ask for it', '$1 = ANY(required_regions::text[])'),
    where('region member', 'that ask for it', '$1 = ANY(required_regions::text[])'),
  ];
}

export const CLIENT_LOSSES: LossQuery[] = [
  ...admissionLosses('clients', 'Apps', 'clients:read'),
  {
    when: 'role',
    label: 'Clients that hold it',
    permission: 'clients:read',
    sql: 'SELECT name FROM clients JOIN client_roles ON holder_id = id WHERE role = $1',
  },
  {
    when: 'scope',
    label: 'Clients that have it',
    permission: 'clients:read',
    sql: 'SELECT name FROM clients WHERE $1 = ANY(scopes)',
  },
  {
    when: 'user',
    label: 'Apps that they registered',
    permission: 'clients:read',
    sql: 'SELECT name FROM clients WHERE owner_id = $1',
  },
  {
    when: 'app access',
    label: 'App',
    permission: 'users:read',
    sql: 'SELECT name FROM clients WHERE id = $2',
  },
];
