import { Injectable } from '@nestjs/common';
import { Lookup, Lookups } from '../../platform/database/lookups.js';
import { Session } from '../../sessions/session.entity.js';
import { LIVE_SESSION_SQL, type LiveSession } from '../../sessions/session.repository.js';
import { User } from '../../users/user.entity.js';

export type SignedInUser = Pick<User, 'id' | 'username' | 'name' | 'email' | 'verifications'> &
  Pick<Session, 'amr'>;

const LIVE = new Lookup(`
  SELECT json_build_object('id', u.id, 'username', u.username, 'name', u.name, 'email', u.email,
                           'verifications', u.verifications, 'amr', s.amr)
  ${LIVE_SESSION_SQL}`);

/**
 * Names one sign-in. A session's id outlasts signing in again, and would let an old host cookie
 * gain the new sign-in's second factor.
 */
export function signInOf({ tokenHash }: LiveSession): string {
  return tokenHash;
}

@Injectable()
export class SignInRepository {
  constructor(private readonly lookups: Lookups) {}

  /** Undefined once that sign-in no longer opens Postern itself. */
  userOf(signIn: string): Promise<SignedInUser | undefined> {
    return this.lookups.find(LIVE, signIn);
  }
}
