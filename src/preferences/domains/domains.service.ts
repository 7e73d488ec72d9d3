import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { READ_PREFERENCES, WRITE_PREFERENCES } from '../../scopes/preference-scopes.js';
import { Scope } from '../../scopes/scope.entity.js';
import { ScopesService } from '../../scopes/scopes.service.js';
import { Database, Statement } from '../../platform/database/database.js';
import { findOrRefuse } from '../../platform/database/find.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, paginate } from '../../platform/paging/paging.js';
import { DomainSchemas } from './domain-schemas.js';
import type { DomainChanges, NewDomain } from './domain.dto.js';
import { Domain } from './domain.entity.js';

interface Snapshot {
  domains: Domain[];
  scopeNames: string[];
}

const SNAPSHOT = new Statement<Snapshot>(`
  SELECT ARRAY(SELECT name FROM scopes) AS "scopeNames",
         ARRAY(SELECT to_json(d)
                 FROM (SELECT id, name, description, schema, schema_version AS "schemaVersion",
                              built_in AS "builtIn"
                         FROM preference_domains) d
                ORDER BY d.id) AS domains`);

function consentText(name: string): string {
  return `Read your preferences in ${name}`;
}

/** A domain and its scope come and go together. */
@Injectable()
export class DomainsService {
  constructor(
    private readonly database: Database,
    private readonly scopes: ScopesService,
    private readonly schemas: DomainSchemas,
    private readonly audit: AuditLog,
  ) {}

  /** Every domain, and the scopes that existed at the same moment. */
  async snapshot(): Promise<Snapshot> {
    return (await this.database.run(SNAPSHOT))[0]!;
  }

  list(query: SearchQuery): Promise<Page<Domain>> {
    return paginate(this.database.manager.createQueryBuilder(Domain, 'd'), query, {
      by: 'id',
      searchIn: ['id', 'name'],
    });
  }

  get(id: string, manager = this.database.manager): Promise<Domain> {
    return findOrRefuse(manager, Domain, { id }, ['preference domain', id]);
  }

  async create(
    actor: Actor,
    { id, name, description = null, schema = null }: NewDomain,
  ): Promise<Domain> {
    if (schema) await this.schemas.compile(schema);
    return this.scopes.revise(async (tx) => {
      if (await tx.existsBy(Scope, { name: id }))
        throw Refusal.field('id', `There is already a domain or scope "${id}".`, 'conflict');
      await this.scopes.add(tx, actor, {
        name: id,
        description: consentText(name),
        narrows: [READ_PREFERENCES, WRITE_PREFERENCES],
        narrowsTo: name,
      });
      const domain: Domain = { id, name, description, schema, schemaVersion: 1, builtIn: false };
      await tx.insert(Domain, domain);
      await this.audit.record(tx, actor, 'domain.created', id, { name });
      return domain;
    });
  }

  async update(actor: Actor, id: string, changes: DomainChanges): Promise<Domain> {
    if (changes.schema) await this.schemas.compile(changes.schema);
    return this.scopes.revise(async (tx) => {
      const domain = await this.get(id, tx);
      const { name, schema } = domain;
      Object.assign(domain, changes);
      if (!isDeepStrictEqual(schema, domain.schema)) domain.schemaVersion += 1;
      await tx.update(Domain, { id }, domain);
      await tx.update(Scope, { name: id }, { narrowsTo: domain.name });
      // A description that an admin has written stays.
      await tx.update(
        Scope,
        { name: id, description: consentText(name) },
        { description: consentText(domain.name) },
      );
      await this.audit.record(tx, actor, 'domain.updated', id, { fields: Object.keys(changes) });
      return domain;
    });
  }

  /** Every user's atoms in it go too. */
  remove(actor: Actor, id: string): Promise<void> {
    return this.scopes.revise(async (tx) => {
      const { name, builtIn } = await this.get(id, tx);
      if (builtIn)
        throw new Refusal('conflict', `The domain "${id}" is built in, and cannot be deleted.`);
      await this.scopes.drop(tx, actor, id);
      await tx.delete(Domain, { id });
      await this.audit.record(tx, actor, 'domain.deleted', id, { name });
    });
  }
}
