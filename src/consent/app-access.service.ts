import { Injectable } from '@nestjs/common';
import type { Actor } from '../access/actor.js';
import { AuditLog } from '../audit/audit-log.js';
import { Database, Statement } from '../platform/database/database.js';
import { Refusal } from '../platform/errors/refusal.js';
import {
  containing,
  decodeCursor,
  DEFAULT_LIMIT,
  type Page,
  pageOf,
} from '../platform/paging/paging.js';
import { UserRepository } from '../users/user.repository.js';
import type { ConsentQuery, ConsentView } from './consent.dto.js';
import { Consent } from './consent.entity.js';

// Not prepared: the best plan depends on which filters are null. Client ids hold no space.
const LIST = `
  SELECT a.user_id AS "userId", a.client_id AS "clientId", c.name AS "clientName",
         array_remove(array_agg(DISTINCT scope), NULL) AS scopes,
         array_remove(array_agg(DISTINCT resource), NULL) AS resources,
         array_remove(array_agg(DISTINCT a.through), NULL) AS through,
         bool_or(a.remembered) AS remembered, max(a.at) AS "lastUsedAt"
    FROM (SELECT user_id, client_id, scopes, array_remove(ARRAY[resource], '') AS resources,
               NULL AS through, true AS remembered, updated_at AS at
        FROM consents
        UNION ALL
        SELECT user_id, client_id, scopes, resources, NULL, false, rotated_at
        FROM grants WHERE expires_at > now()
        UNION ALL
        SELECT g.user_id, e.client_id, e.scopes, e.resources,
               (SELECT name FROM clients WHERE id = g.client_id AND id <> e.client_id), false, e.exchanged_at
        FROM exchanges e JOIN grants g ON g.id = e.grant_id AND g.expires_at > now()) a
    JOIN clients c ON c.id = a.client_id
    LEFT JOIN LATERAL unnest(a.scopes) AS scope ON true
  LEFT JOIN LATERAL unnest(a.resources) AS resource ON true
   WHERE ($1::text IS NULL OR a.user_id = $1)
     AND ($2::text IS NULL OR a.client_id = $2)
     AND ($3::text IS NULL OR c.name ILIKE $3 OR c.id ILIKE $3)
     AND (a.user_id, a.client_id) > ($4, $5)
   GROUP BY a.user_id, a.client_id, c.name
   ORDER BY a.user_id, a.client_id
   LIMIT $6`;

// An app that exchanges tokens would only get a new one, so the grants that it draws on end too.
const END = new Statement(`
  DELETE FROM grants g
  WHERE user_id = $1
    AND (client_id = $2 OR EXISTS (SELECT FROM exchanges WHERE grant_id = g.id AND client_id = $2))
  RETURNING 1`);

/** Which apps have access to which accounts, and taking that access back. */
@Injectable()
export class AppAccessService {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly audit: AuditLog,
  ) {}

  async list({
    userId,
    clientId,
    search,
    cursor,
    limit = DEFAULT_LIMIT,
  }: ConsentQuery): Promise<Page<ConsentView>> {
    const [, afterClient = '', afterUser = ''] =
      /^(\S*) (.*)$/s.exec(cursor ? decodeCursor(cursor, / /) : '') ?? [];
    const values = [
      userId,
      clientId,
      search && containing(search),
      userId ?? afterUser,
      afterClient,
      limit + 1,
    ];
    const rows = await this.database.manager.query<ConsentView[]>(LIST, values);
    // One user's list leaves their id out of the cursor, which a pairwise client could read.
    return pageOf(rows, limit, (row) => `${row.clientId} ${userId ? '' : row.userId}`);
  }

  /** Forgets the remembered choice, and ends the app's tokens for this user. */
  withdraw(actor: Actor, userId: string, clientId: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      await this.users.lockToRestrict(tx, actor, userId);
      const consents = await tx.delete(Consent, { userId, clientId });
      const grants = await this.database.run(END, [userId, clientId], tx);
      if (!consents.affected && grants.length === 0)
        throw Refusal.notFound('consent for the client', clientId);
      await this.audit.record(tx, actor, 'user.consent_withdrawn', userId, { clientId });
    });
  }
}
