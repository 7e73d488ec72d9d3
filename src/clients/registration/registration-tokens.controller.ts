import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { ApiPage } from '../../platform/paging/api-page.decorator.js';
import { PageQuery } from '../../platform/paging/paging.dto.js';
import type { Page } from '../../platform/paging/paging.js';
import {
  IssuedRegistrationToken,
  NewRegistrationToken,
  RegistrationTokenView,
} from './registration-token.dto.js';
import { RegistrationTokensService } from './registration-tokens.service.js';

@Controller('api/admin/registration-tokens')
@ApiTags('Clients')
export class RegistrationTokensController {
  constructor(private readonly tokens: RegistrationTokensService) {}

  /** List initial access tokens */
  @Get()
  @AdminAccess('clients:read')
  @ApiPage(RegistrationTokenView)
  listRegistrationTokens(@Query() query: PageQuery): Promise<Page<RegistrationTokenView>> {
    return this.tokens.list(query);
  }

  /** Issue an initial access token, with which apps register themselves */
  @Post()
  @AdminAccess('clients:write')
  createRegistrationToken(
    @Acting() actor: Actor,
    @Body() input: NewRegistrationToken,
  ): Promise<IssuedRegistrationToken> {
    return this.tokens.create(actor, input);
  }

  /** Withdraw an initial access token */
  @Delete(':id')
  @AdminAccess('clients:write')
  @HttpCode(204)
  deleteRegistrationToken(@Acting() actor: Actor, @Param('id') id: string): Promise<void> {
    return this.tokens.remove(actor, id);
  }
}
