import { Injectable } from '@nestjs/common';
import { isRecord } from '../../platform/http/parameters.js';
import type { DomainList, DomainSchema, DomainStats } from '../api/catalog.dto.js';
import type {
  AllPreferences,
  AtomList,
  AtomQuery,
  DomainPreferences,
  Pagination,
  PreferenceExport,
} from '../api/preference.dto.js';
import { type Caller, PreferenceAccess } from '../preference-access.js';
import { summariesOf, summaryOf, viewOf } from './atom-views.js';
import type { Atom } from './atom.entity.js';
import { AtomRepository } from './atom.repository.js';

/** A user's preferences, as far as the caller's scopes reach. */
@Injectable()
export class PreferenceReader {
  constructor(
    private readonly access: PreferenceAccess,
    private readonly atoms: AtomRepository,
  ) {}

  async all(caller: Caller): Promise<AllPreferences> {
    const atoms = await this.readable(caller);
    return { domains: summariesOf(atoms), total_atoms: atoms.length };
  }

  async domain(caller: Caller, id: string): Promise<DomainPreferences> {
    return summaryOf(id, await this.readable(caller, id));
  }

  async page(
    caller: Caller,
    { domain, limit = 20, offset = 0 }: AtomQuery,
  ): Promise<{ data: AtomList; pagination: Pagination }> {
    const atoms = await this.readable(caller, domain ?? undefined);
    return {
      data: { atoms: atoms.slice(offset, offset + limit).map(viewOf) },
      pagination: { limit, offset, total: atoms.length, has_more: offset + limit < atoms.length },
    };
  }

  async export(caller: Caller): Promise<PreferenceExport> {
    const atoms = await this.readable(caller);
    const domains = summariesOf(atoms).map(
      ({ domain, preferences }) => [domain, preferences] as const,
    );
    return {
      user_id: caller.id,
      exported_at: new Date(),
      preferences: Object.fromEntries(domains),
      atoms: atoms.map(viewOf),
      total_atoms: atoms.length,
    };
  }

  async domains(caller: Caller): Promise<DomainList> {
    const permit = (await this.access.of(caller)).requireAny('read', 'write');
    const atoms = await this.atoms.active(caller.id, permit.readable);
    return {
      domains: permit.domains.map(({ id, name, description, schemaVersion }) => ({
        id,
        name,
        description,
        schema_version: String(schemaVersion),
        atom_count: permit.may('read', id) ? summaryOf(id, atoms).atom_count : null,
      })),
    };
  }

  async schema(caller: Caller, id: string): Promise<DomainSchema> {
    const permit = (await this.access.of(caller)).requireAny('read', 'write');
    const { schema, schemaVersion } = permit.find(id);
    const properties = isRecord(schema) && isRecord(schema.properties) ? schema.properties : {};
    return { domain: id, version: String(schemaVersion), properties, schema };
  }

  async stats(caller: Caller, id: string): Promise<DomainStats> {
    const atoms = await this.readable(caller, id);
    const { atom_count, last_updated, confidence } = summaryOf(id, atoms);
    const sources = new Map<string, number>();
    for (const { source } of atoms) sources.set(source, (sources.get(source) ?? 0) + 1);
    return {
      domain: id,
      atom_count,
      last_updated,
      confidence_avg: confidence,
      sources: Object.fromEntries(sources),
    };
  }

  private async readable(caller: Caller, domainId?: string): Promise<Atom[]> {
    const permit = (await this.access.of(caller)).requireAny('read');
    const domains = domainId === undefined ? permit.readable : [permit.open('read', domainId)];
    return this.atoms.active(caller.id, domains);
  }
}
