import type { LossQuery } from '../console/removal.js';

export const USER_LOSSES: LossQuery[] = [
  {
    when: 'role',
    label: 'Users who hold it',
    permission: 'users:read',
    sql: 'SELECT username FROM users JOIN user_roles ON holder_id = id WHERE role = $1',
  },

  {
    when: 'region member',
    label: 'Member',
    permission: 'regions:read',
    sql: 'SELECT username FROM users WHERE id = $2',
  },
  {
    when: 'region member',
    label: 'Leaves',
    permission: 'regions:read',
    sql: 'SELECT name FROM regions WHERE id::text = $1',
  },
  {
    when: 'region',
    label: 'Members',
    permission: 'regions:read',
    sql: 'SELECT username FROM users JOIN region_members ON user_id = id WHERE region_id::text = $1',
  },

  {
    when: 'user',
    label: 'Roles',
    permission: 'users:read',
    sql: 'SELECT role FROM user_roles WHERE holder_id = $1',
  },
  ...(['device', 'app access', 'access key', 'identity', 'factors'] as const).map(
    (when): LossQuery => ({
      when,
      label: 'User',
      permission: 'users:read',
      sql: 'SELECT username FROM users WHERE id = $1',
    }),
  ),
];
