import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../../platform/database/database.js';
import { type Profile, PROFILE_SQL } from '../../users/profile.js';
import { satisfiesRolesSql } from '../../users/roles/second-factor-rule.js';
import type { Lifetimes } from '../lifetimes.js';
import type { Grant } from './grant.entity.js';

/** What tokens are made from. */
export type LiveGrant = Pick<
  Grant,
  | 'id'
  | 'clientId'
  | 'sessionId'
  | 'scopes'
  | 'claims'
  | 'authTime'
  | 'amr'
  | 'nonce'
  | 'generation'
  | 'rotatedAt'
  | 'usableUntil'
> & { user: Profile };

/** A grant with what it takes to tell why it could not be spent. The clock is the database's. */
export type InspectedGrant = LiveGrant &
  Pick<Grant, 'codeKind' | 'codeChallenge' | 'redirectUri' | 'redirectUriRequired'> & {
    expired: boolean;
    secondsSinceRotation: number;
  };

export type NewGrant = Pick<Grant, 'clientId' | 'scopes' | 'codeKind' | 'codeHash'> &
  Partial<
    Pick<Grant, 'claims' | 'codeChallenge' | 'redirectUri' | 'redirectUriRequired' | 'nonce'>
  > & { sessionId: string; codeTtl: number };

export type Redemption = Pick<
  Grant,
  'clientId' | 'codeKind' | 'codeHash' | 'codeChallenge' | 'redirectUri'
>;

const LIVE = `
  g.id, g.client_id AS "clientId", g.session_id AS "sessionId", g.scopes, g.claims,
  g.auth_time AS "authTime", g.amr, g.nonce, g.generation, g.rotated_at AS "rotatedAt",
  g.usable_until AS "usableUntil", ${PROFILE_SQL} AS user`;

// The lock makes a sign-out wait for this row, or this row see the sign-out.
const CREATE = new Statement(`
  INSERT INTO grants (id, client_id, scopes, claims, code_kind, code_hash, code_challenge,
                      redirect_uri, redirect_uri_required, nonce, user_id, session_id, auth_time,
                      amr, generation, created_at, rotated_at, usable_until, expires_at)
  SELECT $1, $2, $3, $4, $5::text, $6, $7, $8, $9, $10, s.user_id,
         CASE WHEN $5::text <> 'device' THEN s.id END, s.auth_time, s.amr, 0, now(), now(),
         now() + make_interval(secs => $12), now() + make_interval(secs => $12)
    FROM sessions s
   WHERE s.id = $11
     FOR KEY SHARE
  RETURNING 1`);

/** Spends a code or a refresh token. $1 is the client, $2 and $3 are lifetimes. */
function advance(condition: string): Statement<LiveGrant> {
  return new Statement(`
    UPDATE grants g
       SET generation = g.generation + 1,
           rotated_at = now(),
           usable_until = now() + make_interval(secs => $2),
           expires_at = greatest(g.expires_at, now() + make_interval(secs => $3))
      FROM users u
     WHERE u.id = g.user_id AND NOT u.disabled
       AND g.client_id = $1 AND g.usable_until > now()
       AND ${satisfiesRolesSql('g')}
       AND ${condition}
    RETURNING ${LIVE}`);
}

const REDEEM = advance(`
  g.code_hash = $4 AND g.code_kind = $5 AND g.generation = 0
  AND g.code_challenge IS NOT DISTINCT FROM $6
  AND coalesce(g.redirect_uri = $7, NOT g.redirect_uri_required)`);

const ROTATE = advance('g.id = $4 AND g.generation = $5');

function inspect(condition: string): Statement<InspectedGrant> {
  return new Statement(`
    SELECT ${LIVE}, g.code_kind AS "codeKind", g.code_challenge AS "codeChallenge",
           g.redirect_uri AS "redirectUri", g.redirect_uri_required AS "redirectUriRequired",
           g.usable_until <= now() AS expired,
           date_part('epoch', clock_timestamp() - g.rotated_at) AS "secondsSinceRotation"
      FROM grants g JOIN users u ON u.id = g.user_id
     WHERE ${condition} AND NOT u.disabled AND ${satisfiesRolesSql('g')}`);
}

const BY_CODE = inspect('g.code_hash = $1');
const BY_ID = inspect('g.id = $1');
const HELD = new Statement<LiveGrant>(
  `SELECT ${LIVE} FROM grants g JOIN users u ON u.id = g.user_id WHERE g.id = $1`,
);

/** A code or refresh token is spent by one conditional update, which only one caller can win. */
@Injectable()
export class GrantRepository {
  constructor(private readonly database: Database) {}

  /** False when the session has ended meanwhile. */
  async create(grant: NewGrant, tx?: EntityManager): Promise<boolean> {
    const values = [
      randomUUID(),
      grant.clientId,
      grant.scopes,
      grant.claims,
      grant.codeKind,
      grant.codeHash,
      grant.codeChallenge,
      grant.redirectUri,
      grant.redirectUriRequired ?? false,
      grant.nonce,
      grant.sessionId,
      grant.codeTtl,
    ];
    return (await this.database.run(CREATE, values, tx)).length > 0;
  }

  async redeem(
    code: Redemption,
    { refreshToken, grant }: Lifetimes,
  ): Promise<LiveGrant | undefined> {
    const { clientId, codeHash, codeKind, codeChallenge, redirectUri } = code;
    return (
      await this.database.run(REDEEM, [
        clientId,
        refreshToken,
        grant,
        codeHash,
        codeKind,
        codeChallenge,
        redirectUri,
      ])
    )[0];
  }

  async rotate(
    clientId: string,
    id: string,
    generation: number,
    { refreshToken, grant }: Lifetimes,
  ): Promise<LiveGrant | undefined> {
    return (await this.database.run(ROTATE, [clientId, refreshToken, grant, id, generation]))[0];
  }

  async findByCode(codeHash: Buffer): Promise<InspectedGrant | undefined> {
    return (await this.database.run(BY_CODE, [codeHash]))[0];
  }

  async find(id: string): Promise<InspectedGrant | undefined> {
    return (await this.database.run(BY_ID, [id]))[0];
  }

  /** Only for ending it: also a grant that a role's demand for a second factor has suspended. */
  async findToEnd(id: string): Promise<LiveGrant | undefined> {
    return (await this.database.run(HELD, [id]))[0];
  }
}
