import { Injectable } from '@nestjs/common';
import type { Requirements } from '../../clients/admission.js';
import type { Client } from '../../clients/client.entity.js';
import { SCOPE_REVISION_SQL } from '../../clients/scopes/scope-catalogs.js';
import { BatchedLookup } from '../../platform/database/batched-lookup.js';
import { Database, Statement } from '../../platform/database/database.js';
import { Sweeper } from '../../platform/jobs/sweeper.js';
import { type Profile, PROFILE_SQL } from '../../users/profile.js';
import { satisfiesRolesSql } from '../../users/roles/second-factor-rule.js';
import type { RequestedClaims } from '../grants/grant.entity.js';
import type { AccessTokenClaims, TokenLink } from './access-tokens.js';
import { RevokedToken } from './revoked-token.entity.js';

/** What stands behind a token that is still good. The settings are its client's. */
export interface TokenStatus
  extends Pick<Client, 'origin' | 'scopes' | 'subjectType' | 'fapi2'>, Requirements {
  key: string;
  revision: number;
  user?: Profile;
  grantScopes?: string[];
  claims?: RequestedClaims | null;
}

// A key is the token's jti, a space, and its grant's id or its client's uid.
function statusQuery(columns: string, joins: string): Statement<TokenStatus> {
  return new Statement(`
    SELECT t.key, c.origin, c.scopes, c.subject_type AS "subjectType", c.fapi2,
           c.required_regions AS "requiredRegions", c.required_groups AS "requiredGroups",
           c.required_roles AS "requiredRoles", c.required_kyc AS "requiredKyc",
           c.require_second_factor AS "requireSecondFactor",
           ${SCOPE_REVISION_SQL} AS revision ${columns}
      FROM (SELECT key, left(key, 36)::uuid AS jti, right(key, 36)::uuid AS source
              FROM unnest($1::text[]) AS key) t
      ${joins}
     WHERE c.active AND NOT EXISTS (SELECT FROM revoked_tokens r WHERE r.jti = t.jti)`);
}

const OF_USERS = statusQuery(
  `, g.claims, g.scopes AS "grantScopes", ${PROFILE_SQL} AS user`,
  `JOIN grants g ON g.id = t.source
   JOIN clients c ON c.id = g.client_id
   JOIN users u ON u.id = g.user_id AND NOT u.disabled AND ${satisfiesRolesSql('g')}`,
);

const OF_CLIENTS = statusQuery('', 'JOIN clients c ON c.uid = t.source');

@Injectable()
export class TokenStatusRepository {
  private readonly ofUsers = this.lookup(OF_USERS);
  private readonly ofClients = this.lookup(OF_CLIENTS);

  constructor(
    private readonly database: Database,
    sweeper: Sweeper,
  ) {
    // A replica whose clock is behind takes the token for unexpired a little longer.
    sweeper.register('revoked_tokens', `expires_at < now() - interval '5 minutes'`);
  }

  /** Undefined once the token, its grant, its user or its client has been ended. */
  find({ jti, grant_id, client_uid }: TokenLink): Promise<TokenStatus | undefined> {
    return grant_id
      ? this.ofUsers.find(`${jti} ${grant_id}`)
      : this.ofClients.find(`${jti} ${client_uid}`);
  }

  async revoke({ jti, exp }: AccessTokenClaims): Promise<void> {
    await this.database.manager.upsert(RevokedToken, { jti, expiresAt: new Date(exp * 1000) }, [
      'jti',
    ]);
  }

  private lookup(statement: Statement<TokenStatus>): BatchedLookup<TokenStatus> {
    return new BatchedLookup(
      (keys) => this.database.run(statement, [keys]),
      ({ key }) => key,
    );
  }
}
