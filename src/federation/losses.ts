import type { LossQuery } from '../console/removal.js';

const LINKED =
  'SELECT username FROM users u WHERE id IN (SELECT user_id FROM identities WHERE provider_id = $1)';
const IDENTITY = 'identities i WHERE i.user_id = $1 AND i.id = $2';

export const FEDERATION_LOSSES: LossQuery[] = [
  {
    when: 'provider',
    label: 'Provider',
    permission: 'providers:read',
    sql: 'SELECT name FROM providers WHERE id = $1',
  },
  { when: 'provider', label: 'Users who have linked it', permission: 'users:read', sql: LINKED },
  {
    when: 'provider',
    label: 'Those with no password and no other provider',
    permission: 'users:read',
    sql: `
      ${LINKED} AND password_hash IS NULL
        AND NOT EXISTS (SELECT FROM identities WHERE user_id = u.id AND provider_id <> $1)`,
  },
  {
    when: 'identity',
    label: 'Provider',
    permission: 'users:read',
    sql: `SELECT name FROM providers p, ${IDENTITY} AND p.id = i.provider_id`,
  },
  {
    when: 'identity',
    label: 'Roles and groups that it gave',
    permission: 'users:read',
    sql: `SELECT unnest(mapped_roles || mapped_groups) FROM ${IDENTITY}`,
  },
];
