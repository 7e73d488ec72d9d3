import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import { DomainChanges, DomainView, NewDomain } from './domain.dto.js';
import { DomainsService } from './domains.service.js';

@Controller('api/admin/preference-domains')
@ApiTags('Preference domains')
export class DomainsController {
  constructor(private readonly domains: DomainsService) {}

  /** List preference domains */
  @Get()
  @AdminAccess('domains:read')
  @ApiPage(DomainView)
  listPreferenceDomains(@Query() query: SearchQuery): Promise<Page<DomainView>> {
    return this.domains.list(query);
  }

  /** Add a preference domain, and its scope */
  @Post()
  @AdminAccess('domains:write')
  createPreferenceDomain(@Acting() actor: Actor, @Body() input: NewDomain): Promise<DomainView> {
    return this.domains.create(actor, input);
  }

  /** Get a preference domain */
  @Get(':id')
  @AdminAccess('domains:read')
  getPreferenceDomain(@Param('id') id: string): Promise<DomainView> {
    return this.domains.get(id);
  }

  /** Change a preference domain */
  @Patch(':id')
  @AdminAccess('domains:write')
  updatePreferenceDomain(
    @Acting() actor: Actor,
    @Param('id') id: string,
    @Body() changes: DomainChanges,
  ): Promise<DomainView> {
    return this.domains.update(actor, id, changes);
  }

  /** Delete a preference domain, its scope and all that users keep in it */
  @Delete(':id')
  @AdminAccess('domains:write')
  @HttpCode(204)
  deletePreferenceDomain(@Acting() actor: Actor, @Param('id') id: string): Promise<void> {
    return this.domains.remove(actor, id);
  }
}
