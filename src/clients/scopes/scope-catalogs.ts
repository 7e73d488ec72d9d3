import { Injectable } from '@nestjs/common';
import { Database, Statement } from '../../platform/database/database.js';
import { ScopeCatalog } from './scope-catalog.js';
import type { Scope } from './scope.entity.js';

/** For a hot query to select beside its own columns. */
export const SCOPE_REVISION_SQL = '(SELECT revision FROM scope_revision)';

const ALL = new Statement<Scope & { revision: number }>(`
  SELECT name, description, claims, implies, narrows, narrows_to AS "narrowsTo",
         built_in AS "builtIn", ${SCOPE_REVISION_SQL} AS revision
    FROM scopes
   ORDER BY name`);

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
    const rows = await this.database.run(ALL);
    this.latest = new ScopeCatalog(rows, rows[0]?.revision ?? 0);
    return this.latest;
  }
}
