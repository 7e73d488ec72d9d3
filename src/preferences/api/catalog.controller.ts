import { Get, Param } from '@nestjs/common';
import { Access } from '../../access/access.decorator.js';
import { READ_PREFERENCES, WRITE_PREFERENCES } from '../../scopes/preference-scopes.js';
import { PreferenceReader } from '../atoms/preference-reader.js';
import type { Caller } from '../preference-access.js';
import { DomainList, DomainSchema, DomainStats } from './catalog.dto.js';
import { ApiEnvelope, type Envelope, envelope, EnvelopeController } from './envelope.js';
import { Calling } from './parameters.js';

const READING_OR_WRITING = { scopes: [READ_PREFERENCES, WRITE_PREFERENCES], moreScopes: true };

@EnvelopeController('domains')
export class CatalogController {
  constructor(private readonly reader: PreferenceReader) {}

  /** List the domains */
  @Get()
  @Access(READING_OR_WRITING)
  @ApiEnvelope(DomainList)
  async listDomains(@Calling() caller: Caller): Promise<Envelope<DomainList>> {
    return envelope(await this.reader.domains(caller));
  }

  /** Get a domain's schema */
  @Get(':domain/schema')
  @Access(READING_OR_WRITING)
  @ApiEnvelope(DomainSchema)
  async getDomainSchema(
    @Calling() caller: Caller,
    @Param('domain') domain: string,
  ): Promise<Envelope<DomainSchema>> {
    return envelope(await this.reader.schema(caller, domain));
  }

  /** Count the user's atoms in a domain */
  @Get(':domain/stats')
  @Access({ scopes: [READ_PREFERENCES], moreScopes: true })
  @ApiEnvelope(DomainStats)
  async getDomainStats(
    @Calling() caller: Caller,
    @Param('domain') domain: string,
  ): Promise<Envelope<DomainStats>> {
    return envelope(await this.reader.stats(caller, domain));
  }
}
