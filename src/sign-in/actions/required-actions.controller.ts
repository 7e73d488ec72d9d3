import { Body, Controller, Get, Param, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess } from '../../access/access.decorator.js';
import { Acting, type Actor } from '../../access/actor.js';
import { RequiredActions, TermsView } from './required-actions.dto.js';
import { RequiredActionsService } from './required-actions.service.js';
import { TermsService } from './terms.service.js';

@Controller('api/admin/users/:id')
@ApiTags('Users')
export class RequiredActionsController {
  constructor(
    private readonly actions: RequiredActionsService,
    private readonly terms: TermsService,
  ) {}

  /** Get what a user still has to do at sign-in */
  @Get('required-actions')
  @AdminAccess('users:read')
  getRequiredActions(@Param('id') userId: string): Promise<RequiredActions> {
    return this.actions.of(userId);
  }

  /** Replace what a user has to do, suspending their sessions until it is done */
  @Put('required-actions')
  @AdminAccess('users:write')
  setRequiredActions(
    @Acting() actor: Actor,
    @Param('id') userId: string,
    @Body() input: RequiredActions,
  ): Promise<RequiredActions> {
    return this.actions.set(actor, userId, input);
  }

  /** List the versions of the terms that a user has accepted */
  @Get('terms')
  @AdminAccess('users:read')
  listTermsAcceptances(@Param('id') userId: string): Promise<TermsView> {
    return this.terms.of(userId);
  }
}
