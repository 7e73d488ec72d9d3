import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { findOrRefuse } from '../../platform/database/find.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, paginate } from '../../platform/paging/paging.js';
import { READ_PREFERENCES, WRITE_PREFERENCES } from '../../scopes/preference-scopes.js';
import { Scope } from '../../scopes/scope.entity.js';
import { ScopesService } from '../../scopes/scopes.service.js';
import { DomainSchemas } from './domain-schemas.js';
import type { DomainChanges, NewDomain } from './domain.dto.js';
import { Domain } from './domain.entity.js';
import { DomainRepository, type DomainSnapshot } from './domain.repository.js';

function consentText(name: string): string {
  return `Read your preferences in ${name}`;
}

/** A domain and its scope come and go together. */
@Injectable()
export class DomainsService {
  constructor(
    private readonly repository: DomainRepository,
    @InjectRepository(Domain) private readonly domains: Repository<Domain>,
    private readonly scopes: ScopesService,
    private readonly schemas: DomainSchemas,
    private readonly audit: AuditLog,
  ) {}

  /** Every domain, and the scopes that existed at the same moment. */
  snapshot(): Promise<DomainSnapshot> {
    return this.repository.snapshot();
  }

  list(query: SearchQuery): Promise<Page<Domain>> {
    return paginate(this.domains, query, { by: 'id', searchIn: ['id', 'name'] });
  }

  get(id: string, manager = this.domains.manager): Promise<Domain> {
    return findOrRefuse(manager, Domain, { id }, ['preference_domain', id]);
  }

  async create(
    actor: Actor,
    { id, name, description = null, schema = null }: NewDomain,
  ): Promise<Domain> {
    if (schema) await this.schemas.compile(schema);
    return this.scopes.revise(async (tx) => {
      if (await tx.existsBy(Scope, { name: id }))
        throw Refusal.field('id', say('domain.exists', { id }), 'conflict');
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
      if (builtIn) throw new Refusal('conflict', say('domain.built_in', { id }));
      await this.scopes.drop(tx, actor, id);
      await tx.delete(Domain, { id });
      await this.audit.record(tx, actor, 'domain.deleted', id, { name });
    });
  }
}
