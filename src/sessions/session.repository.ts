import { Injectable } from '@nestjs/common';
import { Lookup, Lookups } from '../platform/database/lookups.js';
import { ACTIVE_SQL } from '../users/membership.repository.js';
import { User } from '../users/user.entity.js';
import type { Session } from './session.entity.js';
import { NO_STEP_DUE_SQL } from './step.repository.js';

/** A session that has not ended, of a user who is not disabled and has no step to take. */
export type LiveSession = Pick<Session, 'id' | 'userId' | 'authTime' | 'amr'> &
  Pick<User, 'username' | 'verifications' | 'locale'> & {
    /** In hex. */
    tokenHash: string;
  };

/** For a `Lookup` by the token's hash in hex: the session `s` and its user `u`. */
export const LIVE_SESSION_SQL = `
  FROM sessions s JOIN users u ON u.id = s.user_id
  WHERE s.token_hash = decode(asked.key, 'hex') AND s.expires_at > now() AND ${ACTIVE_SQL}
    AND ${NO_STEP_DUE_SQL}`;

const LIVE = new Lookup(`
  SELECT json_build_object('id', s.id, 'userId', s.user_id, 'authTime', s.auth_time, 'amr', s.amr,
                           'username', u.username, 'verifications', u.verifications, 'locale', u.locale)
  ${LIVE_SESSION_SQL}`);

@Injectable()
export class SessionRepository {
  constructor(private readonly lookups: Lookups) {}

  async find(tokenHash: string): Promise<LiveSession | undefined> {
    const session = await this.lookups.find<LiveSession>(LIVE, tokenHash);
    return session && Object.assign(session, { tokenHash, authTime: new Date(session.authTime) });
  }
}
