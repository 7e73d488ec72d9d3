import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor } from '../access/actor.js';
import { AuditLog } from '../audit/audit-log.js';
import type { LiveClient } from '../clients/client.repository.js';
import type { Resources } from '../clients/resources/resource-scopes.js';
import { ResourceRemoving } from '../clients/resources/resources.service.js';
import type { ScopeCatalog } from '../clients/scopes/scope-catalog.js';
import { ScopeCatalogs } from '../clients/scopes/scope-catalogs.js';
import { ScopeReleasesMore, ScopeWithdrawn } from '../clients/scopes/scopes.service.js';
import { withdrawScope } from '../clients/scopes/withdraw-scope.js';
import { Database, Statement } from '../platform/database/database.js';
import { Lookup, Lookups } from '../platform/database/lookups.js';
import { Events } from '../platform/events.js';
import { Consent } from './consent.entity.js';

export interface Approval {
  scopes: string[];
  resources: Resources;
}

// The key is a JSON list of the user, the client and the resource.
const REMEMBERED = new Lookup(`
  SELECT to_json(scopes) FROM consents
  WHERE (user_id, client_id, resource) = (asked.key::json ->> 0, asked.key::json ->> 1, asked.key::json ->> 2)`);

// $4 are the scopes that this approval replaces.
const REMEMBER = new Statement(`
  INSERT INTO consents AS c (user_id, client_id, resource, scopes, updated_at)
  SELECT $1, $2, unnest($5::text[]), $3, now()
  ON CONFLICT (user_id, client_id, resource) DO UPDATE
  SET scopes = ARRAY((SELECT unnest(c.scopes) EXCEPT SELECT unnest($4::text[]))
                     UNION SELECT unnest(excluded.scopes) ORDER BY 1),
      updated_at = now()`);

function rowsFor(resources: Resources): Resources {
  return resources.length > 0 ? resources : [''];
}

@Injectable()
export class ConsentService {
  constructor(
    private readonly database: Database,
    private readonly lookups: Lookups,
    private readonly catalogs: ScopeCatalogs,
    private readonly audit: AuditLog,
    events: Events,
  ) {
    for (const event of [ScopeWithdrawn, ScopeReleasesMore])
      events.on(event, ({ name }, tx) => withdrawScope(tx, 'consents', name));
    events.on(ResourceRemoving, ({ uri }, tx) => tx.delete(Consent, { resource: uri }));
  }

  /** What the user has approved for each of `resources` and asked to remember, with all that it implies. */
  async remembered(userId: string, client: LiveClient, resources: Resources): Promise<Set<string>> {
    const { catalog } = client;
    const rows = await Promise.all(
      rowsFor(resources).map((uri) =>
        this.lookups.find<string[]>(REMEMBERED, JSON.stringify([userId, client.id, uri])),
      ),
    );
    const each = rows.map((scopes = []) => catalog.expand(catalog.stillKnown(scopes)));
    const common = [...each[0]!].filter((name) => each.every((scopes) => scopes.has(name)));
    return new Set(each.reduce((left, scopes) => catalog.withoutWidening(scopes, left), common));
  }

  /**
   * What is remembered adds to what was before. Scopes that narrow each other are replaced as a
   * whole: "change music" and "read food" must not add up to "change food".
   */
  async approve(
    actor: Actor,
    userId: string,
    clientId: string,
    { scopes, resources }: Approval,
    remember: boolean,
  ): Promise<void> {
    const catalog = remember && (await this.catalogs.current());
    return this.database.transaction(async (tx) => {
      if (catalog) await this.remember(tx, catalog, [userId, clientId], { scopes, resources });
      await this.audit.record(tx, actor, 'user.consent_given', userId, {
        clientId,
        scopes,
        ...(resources.length > 0 && { resources }),
        remember,
      });
    });
  }

  private async remember(
    tx: EntityManager,
    catalog: ScopeCatalog,
    key: string[],
    approved: Approval,
  ): Promise<void> {
    const scopes = catalog.stillKnown(approved.scopes);
    const relative = catalog.names.filter((name) => catalog.isRelative(name));
    const replaced = scopes.some((name) => relative.includes(name)) ? relative : [];
    await this.database.run(REMEMBER, [...key, scopes, replaced, rowsFor(approved.resources)], tx);
  }
}
