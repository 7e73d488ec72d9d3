import { Injectable } from '@nestjs/common';
import { BatchedLookup } from '../../platform/database/batched-lookup.js';
import { Database, Statement } from '../../platform/database/database.js';
import { Session } from '../../sessions/session.entity.js';
import type { LiveSession } from '../../sessions/session.repository.js';
import { satisfiesRolesSql } from '../../users/roles/second-factor-rule.js';
import { User } from '../../users/user.entity.js';

export type SignedInUser = Pick<User, 'id' | 'username' | 'name' | 'email' | 'verifications'> &
  Pick<Session, 'amr'> & { signIn: string };

const LIVE = new Statement<SignedInUser>(`
  SELECT u.id, u.username, u.name, u.email, u.verifications, s.amr,
         encode(s.token_hash, 'hex') AS "signIn"
  FROM sessions s JOIN users u ON u.id = s.user_id
  WHERE s.token_hash = ANY($1) AND s.expires_at > now() AND NOT u.disabled
    AND ${satisfiesRolesSql('s')}`);

/**
 * Names one sign-in. A session's id outlasts signing in again, and would let an old host cookie
 * gain the new sign-in's second factor.
 */
export function signInOf({ tokenHash }: LiveSession): string {
  return tokenHash.toString('hex');
}

@Injectable()
export class SignInRepository {
  private readonly lookup: BatchedLookup<SignedInUser>;

  constructor(database: Database) {
    this.lookup = new BatchedLookup(
      (signIns) => database.run(LIVE, [signIns.map((signIn) => Buffer.from(signIn, 'hex'))]),
      (user) => user.signIn,
    );
  }

  /** Undefined once that sign-in no longer opens Postern itself. */
  userOf(signIn: string): Promise<SignedInUser | undefined> {
    return this.lookup.find(signIn);
  }
}
