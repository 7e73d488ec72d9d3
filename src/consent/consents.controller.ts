import { Controller, Delete, Get, HttpCode, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess, OwnAccess } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { ApiPage } from '../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import type { Page } from '../platform/paging/paging.js';
import { AppAccessService } from './app-access.service.js';
import { ConsentQuery, ConsentView } from './consent.dto.js';

@Controller('api')
@ApiTags('Consents')
export class ConsentsController {
  constructor(private readonly access: AppAccessService) {}

  /** List the apps that have access to your account */
  @Get('user/consents')
  @OwnAccess()
  @ApiPage(ConsentView)
  listOwnConsents(
    @UserId() userId: string,
    @Query() query: SearchQuery,
  ): Promise<Page<ConsentView>> {
    return this.access.list({ ...query, userId });
  }

  /** Take an app's access back, ending its tokens */
  @Delete('user/consents/:clientId')
  @OwnAccess()
  @HttpCode(204)
  withdrawOwnConsent(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Param('clientId') clientId: string,
  ): Promise<void> {
    return this.access.withdraw(actor, userId, clientId);
  }

  /** List which apps have access to which accounts */
  @Get('admin/consents')
  @AdminAccess('users:read')
  @ApiPage(ConsentView)
  listConsents(@Query() query: ConsentQuery): Promise<Page<ConsentView>> {
    return this.access.list(query);
  }

  /** Take back an app's access to an account, ending its tokens */
  @Delete('admin/consents/:userId/:clientId')
  @AdminAccess('users:write')
  @HttpCode(204)
  withdrawConsent(
    @Acting() actor: Actor,
    @Param('userId') userId: string,
    @Param('clientId') clientId: string,
  ): Promise<void> {
    return this.access.withdraw(actor, userId, clientId);
  }
}
