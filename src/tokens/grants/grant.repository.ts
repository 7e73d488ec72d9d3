import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { isConfidential } from '../../clients/client.entity.js';
import { Settings } from '../../platform/config/settings.js';
import { Database, Statement } from '../../platform/database/database.js';
import { type Profile, PROFILE_SQL } from '../../users/profile.js';
import { satisfiesRolesSql } from '../../users/roles/second-factor-rule.js';
import { lifetimesOf } from '../lifetimes.js';
import type { Binding, TokenRequest } from './grant-handler.js';
import type { Grant } from './grant.entity.js';
import type { RefreshToken } from './refresh-tokens.js';

/** What tokens are made from. */
export type LiveGrant = Pick<
  Grant,
  | 'id'
  | 'clientId'
  | 'sessionId'
  | 'scopes'
  | 'resources'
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
  Pick<Grant, 'codeKind' | 'codeChallenge' | 'redirectUri' | 'redirectUriRequired' | 'dpopKey'> & {
    expired: boolean;
    secondsSinceRotation: number;
  };

export type NewGrant = Pick<Grant, 'clientId' | 'scopes' | 'resources' | 'codeKind' | 'codeHash'> &
  Partial<
    Pick<
      Grant,
      'claims' | 'codeChallenge' | 'redirectUri' | 'redirectUriRequired' | 'nonce' | 'dpopKey'
    >
  > & { sessionId: string; codeTtl: number };

export type Redemption = Pick<Grant, 'codeKind' | 'codeHash' | 'codeChallenge' | 'redirectUri'>;

/** Who spends a code or a refresh token, and with what. */
export type Spender = Pick<TokenRequest, 'client' | keyof Binding>;

const LIVE = `
  g.id, g.client_id AS "clientId", g.session_id AS "sessionId", g.scopes, g.resources, g.claims,
  g.auth_time AS "authTime", g.amr, g.nonce, g.generation, g.rotated_at AS "rotatedAt",
  g.usable_until AS "usableUntil", ${PROFILE_SQL} AS user`;

// The lock makes a sign-out wait for this row, or this row see the sign-out.
const CREATE = new Statement(`
  INSERT INTO grants (id, client_id, scopes, claims, code_kind, code_hash, code_challenge,
                      redirect_uri, redirect_uri_required, nonce, user_id, session_id, auth_time,
                      amr, generation, created_at, rotated_at, usable_until, expires_at, resources, dpop_key)
  SELECT $1, $2, $3, $4, $5::text, $6, $7, $8, $9, $10, s.user_id,
         CASE WHEN $5::text <> 'device' THEN s.id END, s.auth_time, s.amr, 0, now(), now(),
         now() + make_interval(secs => $12), now() + make_interval(secs => $12), $13, $14
  FROM sessions s
   WHERE s.id = $11
     FOR KEY SHARE
  RETURNING 1`);

/** Spends a code or a refresh token. $1 to $6 are the `valuesOf` its spender. */
function advance(condition: string, step = 1): Statement<LiveGrant> {
  return new Statement(`
    UPDATE grants g
       SET generation = g.generation + ${step},
        dpop_key = $6,
           rotated_at = now(),
           usable_until = now() + make_interval(secs => $2),
           expires_at = greatest(g.expires_at, now() + make_interval(secs => $3))
      FROM users u
     WHERE u.id = g.user_id AND NOT u.disabled
       AND g.client_id = $1 AND g.usable_until > now()
       AND CASE WHEN $4::text[] = '{}' THEN g.resources = '{}' ELSE coalesce(g.resources @> $4, true) END
      AND (g.dpop_key IS NULL OR g.dpop_key = $5)
      AND ${satisfiesRolesSql('g')}
      AND ${condition}
    RETURNING ${LIVE}`);
}

const REDEEM = advance(`
  g.code_hash = $7 AND g.code_kind = $8 AND g.generation = 0
  AND g.code_challenge IS NOT DISTINCT FROM $9
  AND coalesce(g.redirect_uri = $10, NOT g.redirect_uri_required)`);

const ROTATE = advance('g.id = $7 AND g.generation = $8');
const PROLONG = advance('g.id = $7 AND g.generation = $8', 0);

function inspect(condition: string): Statement<InspectedGrant> {
  return new Statement(`
    SELECT ${LIVE}, g.code_kind AS "codeKind", g.code_challenge AS "codeChallenge",
           g.dpop_key AS "dpopKey",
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
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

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
      grant.resources,
      grant.dpopKey,
    ];
    return (await this.database.run(CREATE, values, tx)).length > 0;
  }

  async redeem(spender: Spender, code: Redemption): Promise<LiveGrant | undefined> {
    const values = [code.codeHash, code.codeKind, code.codeChallenge, code.redirectUri];
    return (await this.database.run(REDEEM, [...this.valuesOf(spender), ...values]))[0];
  }

  /** FAPI 2.0 §5.3.2.1 forbids rotation: the client's key protects its refresh token. */
  async rotate(spender: Spender, { id, generation }: RefreshToken): Promise<LiveGrant | undefined> {
    const statement = spender.client.fapi2 ? PROLONG : ROTATE;
    return (await this.database.run(statement, [...this.valuesOf(spender), id, generation]))[0];
  }

  private valuesOf({ client, resources, dpopKey }: Spender): unknown[] {
    const { refreshToken, grant } = lifetimesOf(client, this.settings);
    // RFC 9449 §5: a confidential client's refresh token is bound by its authentication.
    const boundTo = isConfidential(client) ? null : dpopKey;
    return [client.id, refreshToken, grant, resources, dpopKey, boundTo];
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
