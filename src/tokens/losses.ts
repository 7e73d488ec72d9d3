import type { LossQuery } from '../console/removal.js';

const appsWith = (condition: string) => `
  SELECT name FROM clients
  WHERE id IN (SELECT client_id FROM grants WHERE expires_at > now() AND ${condition})`;

export const TOKEN_LOSSES: LossQuery[] = [
  {
    when: 'device',
    label: 'Apps whose tokens end',
    permission: 'users:read',
    sql: appsWith('user_id = $1 AND session_id = $2'),
  },
  {
    when: 'user',
    label: 'Apps whose tokens end',
    permission: 'users:read',
    sql: appsWith('user_id = $1'),
  },
  {
    when: 'resource',
    label: 'Apps whose tokens end',
    permission: 'clients:read',
    sql: appsWith('$1 = ANY(resources)'),
  },
  {
    when: 'client',
    label: 'Users whose tokens or keys end',
    permission: 'users:read',
    sql: `
      SELECT username FROM users
      WHERE id IN (SELECT user_id FROM grants WHERE client_id = $1 AND expires_at > now()
                   UNION SELECT user_id FROM access_keys WHERE client_id = $1)`,
  },
  {
    when: 'user',
    label: 'Access keys',
    permission: 'users:read',
    sql: 'SELECT name FROM access_keys WHERE user_id = $1',
  },
  {
    when: 'access key',
    label: 'Key',
    permission: 'users:read',
    sql: 'SELECT name FROM access_keys WHERE user_id = $1 AND id = $2',
  },
];
