import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import type { Resources } from '../clients/resource-scopes.js';
import { Database, Statement } from '../platform/database/database.js';
import { Lookup, Lookups } from '../platform/database/lookups.js';
import {
  containing,
  decodeCursor,
  DEFAULT_LIMIT,
  type Page,
  pageOf,
} from '../platform/paging/paging.js';
import { ScopeCatalog } from '../scopes/scope-catalog.js';
import type { ConsentQuery, ConsentView } from './consent.dto.js';
import { Consent } from './consent.entity.js';

/** The scopes that a user has asked to be remembered for a client, by resource. */
export type Choices = Partial<Record<string, string[]>>;

// The key is a session's token hash in hex and then the client's id, so it is read with the session.
const CHOICES = new Lookup(`
  SELECT json_object_agg(resource, scopes) FROM consents
  WHERE client_id = substr(asked.key, 65)
    AND user_id = (SELECT user_id FROM sessions WHERE token_hash = decode(left(asked.key, 64), 'hex'))`);

// $4 are the scopes that this approval replaces.
const REMEMBER = new Statement(`
  INSERT INTO consents AS c (user_id, client_id, resource, scopes, updated_at)
  SELECT $1, $2, unnest($5::text[]), $3, now()
  ON CONFLICT (user_id, client_id, resource) DO UPDATE
  SET scopes = ARRAY((SELECT unnest(c.scopes) EXCEPT SELECT unnest($4::text[]))
                     UNION SELECT unnest(excluded.scopes) ORDER BY 1),
      updated_at = now()`);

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

@Injectable()
export class ConsentRepository {
  constructor(
    @InjectRepository(Consent) private readonly consents: Repository<Consent>,
    private readonly database: Database,
    private readonly lookups: Lookups,
  ) {}

  choicesOf(sessionTokenHash: string, clientId: string): Promise<Choices | undefined> {
    return this.lookups.find(CHOICES, sessionTokenHash + clientId);
  }

  async remember(
    tx: EntityManager,
    catalog: ScopeCatalog,
    key: [userId: string, clientId: string],
    approved: string[],
    resources: Resources,
  ): Promise<void> {
    const scopes = catalog.stillKnown(approved);
    const relative = catalog.names.filter((name) => catalog.isRelative(name));
    const replaced = scopes.some((name) => relative.includes(name)) ? relative : [];
    await this.database.run(REMEMBER, [...key, scopes, replaced, resources], tx);
  }

  async list(query: ConsentQuery): Promise<Page<ConsentView>> {
    const { userId, clientId, search, cursor, limit = DEFAULT_LIMIT } = query;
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
    const rows = await this.consents.query<ConsentView[]>(LIST, values);
    // One user's list leaves their id out of the cursor, which a pairwise client could read.
    return pageOf(rows, limit, (row) => `${row.clientId} ${userId ? '' : row.userId}`);
  }

  /** False when the app had no access. */
  async withdraw(tx: EntityManager, userId: string, clientId: string): Promise<boolean> {
    const { affected } = await tx.delete(Consent, { userId, clientId });
    return (await this.database.any(END, [userId, clientId], tx)) || Boolean(affected);
  }
}
