import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { findOrRefuse } from '../../platform/database/find.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Events } from '../../platform/events.js';
import type { SearchQuery } from '../../platform/paging/paging.dto.js';
import { type Page, paginate } from '../../platform/paging/paging.js';
import { READ_PREFERENCES, WRITE_PREFERENCES } from '../../scopes/preference-scopes.js';
import { Scope } from '../../scopes/scope.entity.js';
import { ScopesService } from '../../scopes/scopes.service.js';
import { DomainSchemas } from './domain-schemas.js';
import type { DomainChanges, NewDomain } from './domain.dto.js';
import { Domain } from './domain.entity.js';
import { DomainChanged } from './domain.events.js';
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
    private readonly events: Events,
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
      const facts = { after: domain, details: { name } };
      await this.events.emit(tx, new DomainChanged(actor, 'domain.created', domain, facts));
      return domain;
    });
  }

  async update(actor: Actor, id: string, changes: DomainChanges): Promise<Domain> {
    if (changes.schema) await this.schemas.compile(changes.schema);
    return this.scopes.revise(async (tx) => {
      const domain = await this.get(id, tx);
      const before = { ...domain };
      Object.assign(domain, changes);
      if (!isDeepStrictEqual(before.schema, domain.schema)) domain.schemaVersion += 1;
      await tx.update(Domain, { id }, domain);
      await tx.update(Scope, { name: id }, { narrowsTo: domain.name });
      // A description that an admin has written stays.
      await tx.update(
        Scope,
        { name: id, description: consentText(before.name) },
        { description: consentText(domain.name) },
      );
      const facts = { before, after: domain, details: { fields: Object.keys(changes) } };
      await this.events.emit(tx, new DomainChanged(actor, 'domain.updated', domain, facts));
      return domain;
    });
  }

  /** Every user's atoms in it go too. */
  remove(actor: Actor, id: string): Promise<void> {
    return this.scopes.revise(async (tx) => {
      const domain = await this.get(id, tx);
      if (domain.builtIn) throw new Refusal('conflict', say('domain.built_in', { id }));
      await this.scopes.drop(tx, actor, id);
      await tx.delete(Domain, { id });
      const facts = { before: domain, details: { name: domain.name } };
      await this.events.emit(tx, new DomainChanged(actor, 'domain.deleted', domain, facts));
    });
  }
}
