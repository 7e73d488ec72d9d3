import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../platform/database/database.js';
import { Resource } from './resources/resource.entity.js';
import { ScopeCatalog } from './scope-catalog.js';
import { Scope } from './scope.entity.js';

/** For a hot query to select beside its own columns. */
export const SCOPE_REVISION_SQL = '(SELECT revision FROM scope_revision)';

const ALL = new Statement<{ revision: number; scopes: Scope[]; resources: Resource[] }>(`
  SELECT revision,
         (SELECT json_agg(s ORDER BY name)
          FROM (SELECT name, description, claims, implies, narrows, narrows_to AS "narrowsTo",
                       built_in AS "builtIn"
                FROM scopes) s) AS scopes,
         (SELECT coalesce(json_agg(r ORDER BY uri), '[]') FROM resources r) AS resources
  FROM scope_revision`);

/** The catalog as a transaction sees it, with its own changes. */
export async function catalogIn(tx: EntityManager): Promise<ScopeCatalog> {
  return new ScopeCatalog(await tx.find(Scope), 0, await tx.find(Resource));
}

/**
 * Keeps the scopes in memory without ever serving stale ones: each request learns the current
 * revision from a query that it makes anyway.
 */
@Injectable()
export class ScopeCatalogs {
  private latest: ScopeCatalog | undefined;

  constructor(private readonly database: Database) {}

  async at(revision: number): Promise<ScopeCatalog> {
    return this.latest?.revision === revision ? this.latest : this.current();
  }

  async current(): Promise<ScopeCatalog> {
    const { scopes, revision, resources } = (await this.database.run(ALL))[0]!;
    this.latest = new ScopeCatalog(scopes, revision, resources);
    return this.latest;
  }
}
