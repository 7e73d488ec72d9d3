import { Get, Query } from '@nestjs/common';
import { Access } from '../../access/access.decorator.js';
import { AGENT_HINTS } from '../../scopes/preference-scopes.js';
import { ApiEnvelope, type Envelope, envelope, EnvelopeController } from '../api/envelope.js';
import { Calling } from '../api/parameters.js';
import type { Caller } from '../preference-access.js';
import { HintQuery, Hints } from './hint.dto.js';
import { HintsService } from './hints.service.js';

@EnvelopeController('agent-hints')
export class HintsController {
  constructor(private readonly hints: HintsService) {}

  /** Get sentences for an AI assistant's prompt */
  @Get()
  @Access({ scopes: [AGENT_HINTS] })
  @ApiEnvelope(Hints)
  async getAgentHints(
    @Calling() caller: Caller,
    @Query() query: HintQuery,
  ): Promise<Envelope<Hints>> {
    return envelope(await this.hints.for(caller, query));
  }
}
