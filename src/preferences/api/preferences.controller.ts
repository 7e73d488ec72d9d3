import { Body, Get, Param, Post, Query } from '@nestjs/common';
import { ApiBody } from '@nestjs/swagger';
import { Access } from '../../access/access.decorator.js';
import { READ_PREFERENCES, WRITE_PREFERENCES } from '../../scopes/preference-scopes.js';
import { PreferenceReader } from '../atoms/preference-reader.js';
import { PreferenceWriter } from '../atoms/preference-writer.js';
import type { Caller } from '../preference-access.js';
import { ApiEnvelope, type Envelope, envelope, EnvelopeController } from './envelope.js';
import { Calling, WriteBody } from './parameters.js';
import {
  AllPreferences,
  AtomList,
  AtomQuery,
  DomainPreferences,
  Pagination,
  PreferenceExport,
  PreferenceWrite,
  Suppressed,
  Suppression,
  Written,
} from './preference.dto.js';

const READING = { scopes: [READ_PREFERENCES], moreScopes: true };
const WRITING = { scopes: [WRITE_PREFERENCES] };

@EnvelopeController('preferences')
export class PreferencesController {
  constructor(
    private readonly reader: PreferenceReader,
    private readonly writer: PreferenceWriter,
  ) {}

  /** Get the preferences of every domain that you may read */
  @Get()
  @Access(READING)
  @ApiEnvelope(AllPreferences)
  async getPreferences(@Calling() caller: Caller): Promise<Envelope<AllPreferences>> {
    return envelope(await this.reader.all(caller));
  }

  /** List atoms, by domain and key */
  @Get('atoms')
  @Access(READING)
  @ApiEnvelope(AtomList, { pagination: Pagination })
  async listAtoms(
    @Calling() caller: Caller,
    @Query() query: AtomQuery,
  ): Promise<Envelope<AtomList>> {
    const { data, ...beside } = await this.reader.page(caller, query);
    return { ...envelope(data), ...beside };
  }

  /** Export all that you may read */
  @Get('export')
  @Access(READING)
  @ApiEnvelope(PreferenceExport)
  async exportPreferences(@Calling() caller: Caller): Promise<Envelope<PreferenceExport>> {
    return envelope(await this.reader.export(caller));
  }

  /** Hide an atom from every app */
  @Post('suppress')
  @Access(WRITING)
  @ApiEnvelope(Suppressed)
  async suppressAtom(
    @Calling() caller: Caller,
    @Body() input: Suppression,
  ): Promise<Envelope<Suppressed>> {
    return envelope(await this.writer.suppress(caller, input));
  }

  /** Get the preferences of one domain */
  @Get(':domain')
  @Access(READING)
  @ApiEnvelope(DomainPreferences)
  async getDomainPreferences(
    @Calling() caller: Caller,
    @Param('domain') domain: string,
  ): Promise<Envelope<DomainPreferences>> {
    return envelope(await this.reader.domain(caller, domain));
  }

  /** Merge preferences into one domain */
  @Post(':domain')
  @Access(WRITING)
  @ApiBody({ type: PreferenceWrite })
  @ApiEnvelope(Written)
  async writePreferences(
    @Calling() caller: Caller,
    @Param('domain') domain: string,
    @WriteBody() input: PreferenceWrite,
  ): Promise<Envelope<Written>> {
    return envelope(await this.writer.merge(caller, domain, input));
  }
}
