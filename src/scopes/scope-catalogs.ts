import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Resource } from './resources/resource.entity.js';
import { ScopeCatalog } from './scope-catalog.js';
import { Scope } from './scope.entity.js';
import { ScopeRepository } from './scope.repository.js';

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

  constructor(private readonly repository: ScopeRepository) {}

  async at(revision: number): Promise<ScopeCatalog> {
    return this.latest?.revision === revision ? this.latest : this.current();
  }

  async current(): Promise<ScopeCatalog> {
    this.latest = await this.repository.catalog();
    return this.latest;
  }
}
