import { loss } from '../console/loss.repository.js';
import type { LossQuery } from '../console/removal.js';

const appsWith = (condition: string) => `
  SELECT name FROM clients
  WHERE id IN (SELECT client_id FROM grants WHERE expires_at > now() AND ${condition})`;

export const TOKEN_LOSSES: LossQuery[] = [
  loss(
    'device',
    'Apps whose tokens end',
    'users:read',
  )`${appsWith('user_id = $1 AND session_id = $2')}`,
  loss('user', 'Apps whose tokens end', 'users:read')`${appsWith('user_id = $1')}`,
  loss('resource', 'Apps whose tokens end', 'clients:read')`${appsWith('$1 = ANY(resources)')}`,
  loss('client', 'Users whose tokens or keys end', 'users:read')`
    SELECT username FROM users
    WHERE id IN (SELECT user_id FROM grants WHERE client_id = $1 AND expires_at > now()
                 UNION SELECT user_id FROM access_keys WHERE client_id = $1)`,
  loss('user', 'Access keys', 'users:read')`
    SELECT name FROM access_keys WHERE user_id = $1`,
  loss('access key', 'Key', 'users:read')`
    SELECT name FROM access_keys WHERE user_id = $1 AND id = $2`,
];
