import type { LossQuery } from '../console/removal.js';

export const SESSION_LOSSES: LossQuery[] = [
  {
    when: 'device',
    label: 'Device',
    permission: 'users:read',
    sql: `SELECT concat_ws(', ', ip, user_agent) FROM sessions WHERE user_id = $1 AND id = $2`,
  },
  {
    when: 'factors',
    label: 'Second factors',
    permission: 'users:read',
    sql: 'SELECT coalesce(name, kind) FROM factors WHERE user_id = $1',
  },
];
