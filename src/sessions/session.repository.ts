import { Injectable } from '@nestjs/common';
import { BatchedLookup } from '../platform/database/batched-lookup.js';
import { Database, Statement } from '../platform/database/database.js';
import { digest } from '../platform/sealing/secrets.js';
import { satisfiesRolesSql } from '../users/roles/second-factor-rule.js';
import type { User } from '../users/user.entity.js';
import type { Session } from './session.entity.js';

/** A session that has not ended, of a user who is not disabled. */
export type LiveSession = Pick<Session, 'id' | 'userId' | 'authTime' | 'amr' | 'tokenHash'> &
  Pick<User, 'username' | 'verifications' | 'locale'>;

const LIVE = new Statement<LiveSession>(`
  SELECT s.id, s.user_id AS "userId", s.auth_time AS "authTime", s.amr,
         s.token_hash AS "tokenHash", u.username, u.verifications, u.locale
    FROM sessions s JOIN users u ON u.id = s.user_id
   WHERE s.token_hash = ANY($1) AND s.expires_at > now() AND NOT u.disabled
     AND ${satisfiesRolesSql('s')}`);

@Injectable()
export class SessionRepository {
  private readonly lookup: BatchedLookup<LiveSession>;

  constructor(database: Database) {
    this.lookup = new BatchedLookup(
      (hashes) => database.run(LIVE, [hashes.map((hash) => Buffer.from(hash, 'hex'))]),
      (session) => session.tokenHash.toString('hex'),
    );
  }

  findByToken(token: string): Promise<LiveSession | undefined> {
    return this.lookup.find(digest(token).toString('hex'));
  }
}
