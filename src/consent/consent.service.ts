import { Injectable } from '@nestjs/common';
import { ArrayContains, type EntityManager } from 'typeorm';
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
import { Events } from '../platform/events.js';
import { Consent } from './consent.entity.js';

export type Approval = Pick<Consent, 'scopes' | 'resources'>;

const REMEMBERED = new Statement<Approval>(
  'SELECT scopes, resources FROM consents WHERE user_id = $1 AND client_id = $2',
);

// $4 are the scopes that this approval replaces.
const REMEMBER = new Statement(`
  INSERT INTO consents AS c (user_id, client_id, scopes, resources, updated_at)
  VALUES ($1, $2, $3, $5, now())
  ON CONFLICT (user_id, client_id) DO UPDATE
     SET scopes = ARRAY((SELECT unnest(c.scopes) EXCEPT SELECT unnest($4::text[]))
                         UNION SELECT unnest(excluded.scopes) ORDER BY 1),
         resources = ARRAY(SELECT DISTINCT unnest(c.resources || excluded.resources) ORDER BY 1),
      updated_at = now()`);

@Injectable()
export class ConsentService {
  constructor(
    private readonly database: Database,
    private readonly catalogs: ScopeCatalogs,
    private readonly audit: AuditLog,
    events: Events,
  ) {
    for (const event of [ScopeWithdrawn, ScopeReleasesMore])
      events.on(event, ({ name }, tx) => withdrawScope(tx, 'consents', name));
    events.on(ResourceRemoving, ({ uri }, tx) =>
      tx.delete(Consent, { resources: ArrayContains([uri]) }),
    );
  }

  /** With all that they imply. Empty when the user has never ticked "remember" for one of `resources`. */
  async remembered(userId: string, client: LiveClient, resources: Resources): Promise<Set<string>> {
    const [consent] = await this.database.run(REMEMBERED, [userId, client.id]);
    if (!consent || !resources.every((uri) => consent.resources.includes(uri))) return new Set();
    return client.catalog.expand(client.catalog.stillKnown(consent.scopes));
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
    await this.database.run(REMEMBER, [...key, scopes, replaced, approved.resources], tx);
  }
}
