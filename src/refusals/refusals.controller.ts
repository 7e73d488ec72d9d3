import { Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess, OwnAccess } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { ApiPage } from '../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import type { Page } from '../platform/paging/paging.js';
import { ClientView } from '../clients/client.dto.js';
import { FaultView, RefusalQuery, RefusalView } from './refusal.dto.js';
import { RefusalsService } from './refusals.service.js';

@Controller('api')
@ApiTags('Refusals')
export class RefusalsController {
  constructor(private readonly refusals: RefusalsService) {}

  /** List recently refused sign-ins and token requests, newest first */
  @Get('admin/refusals')
  @AdminAccess('audit:read')
  @ApiPage(RefusalView)
  listRefusals(@Query() query: RefusalQuery): Promise<Page<RefusalView>> {
    return this.refusals.list(query);
  }

  /** Find out why a request was refused */
  @Get('admin/refusals/:reference')
  @AdminAccess('audit:read')
  getRefusal(@Param('reference') reference: string): Promise<RefusalView> {
    return this.refusals.get(reference);
  }

  /** Add the redirect URI that was refused to its client */
  @Post('admin/refusals/:reference/allow')
  @AdminAccess('clients:write')
  @HttpCode(200)
  allowRefusedAddress(
    @Acting() actor: Actor,
    @Param('reference') reference: string,
  ): Promise<ClientView> {
    return this.refusals.allowAddress(actor, reference);
  }

  /** List the recent configuration faults of one of your apps */
  @Get('user/applications/:id/faults')
  @OwnAccess()
  @ApiPage(FaultView)
  listOwnApplicationFaults(
    @UserId() ownerId: string,
    @Param('id') id: string,
    @Query() query: SearchQuery,
  ): Promise<Page<FaultView>> {
    return this.refusals.faultsOf({ id, ownerId }, query);
  }
}
