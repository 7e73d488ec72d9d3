import { loss } from '../console/loss.repository.js';
import type { LossQuery } from '../console/removal.js';

export const SESSION_LOSSES: LossQuery[] = [
  loss('device', 'Device', 'users:read')`
    SELECT concat_ws(', ', ip, user_agent) FROM sessions WHERE user_id = $1 AND id = $2`,
  loss('factors', 'Second factors', 'users:read')`
    SELECT coalesce(name, kind) FROM factors WHERE user_id = $1`,
];
