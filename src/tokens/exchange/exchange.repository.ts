import { Injectable } from '@nestjs/common';
import { visitor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Database, Statement } from '../../platform/database/database.js';
import type { ActiveToken } from '../access-tokens/token-verifier.js';
import type { TokenRequest } from '../grants/grant-handler.js';

// The lock makes the end of the grant wait for this row, or this row see that end.
const NOTE = new Statement(`
  INSERT INTO exchanges AS e (grant_id, client_id, scopes, resources, exchanged_at)
  SELECT id, $2, $3, $4, now() FROM grants WHERE id = $1 FOR KEY SHARE
  ON CONFLICT (grant_id, client_id) DO UPDATE
  SET scopes = ARRAY(SELECT DISTINCT unnest(e.scopes || excluded.scopes) ORDER BY 1),
      resources = ARRAY(SELECT DISTINCT unnest(e.resources || excluded.resources) ORDER BY 1),
      exchanged_at = now()
  RETURNING 1`);

/** Writes token exchanges down, for the audit log and for the user. */
@Injectable()
export class ExchangeRepository {
  constructor(
    private readonly database: Database,
    private readonly audit: AuditLog,
  ) {}

  /** False when the user's grant has ended meanwhile. */
  record(
    { client, ip }: TokenRequest,
    { claims, user }: ActiveToken,
    scopes: string[],
    resources: string[],
  ): Promise<boolean> {
    const actor = visitor(ip, { type: 'client', id: client.id });
    const details = { clientId: client.id, from: claims.client_id, scopes, resources };
    return this.database.transaction(async (tx) => {
      if (!user) {
        await this.audit.record(tx, actor, 'client.token_exchanged', claims.sub, details);
        return true;
      }
      const { grant_id } = claims.parents?.[0] ?? claims;
      const noted = await this.database.any(NOTE, [grant_id, client.id, scopes, resources], tx);
      if (noted) await this.audit.record(tx, actor, 'user.token_exchanged', user.id, details);
      return noted;
    });
  }
}
