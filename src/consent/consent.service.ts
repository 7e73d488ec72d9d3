import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor } from '../access/actor.js';
import { AuditLog } from '../audit/audit-log.js';
import type { LiveClient } from '../clients/client.repository.js';
import type { Resources } from '../clients/resource-scopes.js';
import { ResourceRemoving } from '../scopes/resources/resources.service.js';
import type { ScopeCatalog } from '../scopes/scope-catalog.js';
import { ScopeCatalogs } from '../scopes/scope-catalogs.js';
import { ScopeReleasesMore, ScopeWithdrawn } from '../scopes/scopes.service.js';
import { withdrawScope } from '../scopes/withdraw-scope.js';
import { Database, Statement } from '../platform/database/database.js';
import { Lookup, Lookups } from '../platform/database/lookups.js';
import { OnEvent } from '../platform/events.js';
import { Consent } from './consent.entity.js';

export interface Approval {
  scopes: string[];
  resources: Resources;
}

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

function rowsFor(resources: Resources): Resources {
  return resources.length > 0 ? resources : [''];
}

/** What the choices cover for each of `resources`, with all that it implies. */
export function rememberedIn(
  choices: Choices,
  { catalog }: LiveClient,
  resources: Resources,
): Set<string> {
  const each = rowsFor(resources).map((uri) =>
    catalog.expand(catalog.stillKnown(choices[uri] ?? [])),
  );
  const common = [...each[0]!].filter((name) => each.every((scopes) => scopes.has(name)));
  return new Set(each.reduce((left, scopes) => catalog.withoutWidening(scopes, left), common));
}

@Injectable()
export class ConsentService {
  constructor(
    private readonly database: Database,
    private readonly lookups: Lookups,
    private readonly catalogs: ScopeCatalogs,
    private readonly audit: AuditLog,
  ) {}

  @OnEvent<{ name: string }>(ScopeWithdrawn, ScopeReleasesMore)
  forgetScope({ name }: { name: string }, tx: EntityManager): Promise<unknown> {
    return withdrawScope(tx, 'consents', name);
  }

  @OnEvent(ResourceRemoving)
  forgetResource({ uri }: ResourceRemoving, tx: EntityManager): Promise<unknown> {
    return tx.delete(Consent, { resource: uri });
  }

  async choicesOf(sessionTokenHash: string | undefined, clientId: string): Promise<Choices> {
    if (sessionTokenHash === undefined) return {};
    return (await this.lookups.find<Choices>(CHOICES, sessionTokenHash + clientId)) ?? {};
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
