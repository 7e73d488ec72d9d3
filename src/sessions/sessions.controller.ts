import { Controller, Delete, Get, HttpCode, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { AdminAccess, OwnAccess } from '../access/access.decorator.js';
import { Acting, type Actor, UserId } from '../access/actor.js';
import { ApiPage } from '../platform/paging/api-page.decorator.js';
import { SearchQuery } from '../platform/paging/paging.dto.js';
import type { Page } from '../platform/paging/paging.js';
import { SessionQuery, SessionView } from './session.dto.js';
import { SessionsService } from './sessions.service.js';

@Controller('api')
@ApiTags('Sessions')
export class SessionsController {
  constructor(private readonly sessions: SessionsService) {}

  /** List your browser sessions */
  @Get('user/sessions')
  @OwnAccess()
  @ApiPage(SessionView)
  listOwnSessions(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Query() query: SearchQuery,
  ): Promise<Page<SessionView>> {
    return this.sessions.list(actor, { ...query, userId });
  }

  /** Sign one of your browsers out */
  @Delete('user/sessions/:id')
  @OwnAccess()
  @HttpCode(204)
  endOwnSession(
    @Acting() actor: Actor,
    @UserId() userId: string,
    @Param('id') id: string,
  ): Promise<void> {
    return this.sessions.end(actor, id, userId);
  }

  /** List browser sessions */
  @Get('admin/sessions')
  @AdminAccess('users:read')
  @ApiPage(SessionView)
  listSessions(@Acting() actor: Actor, @Query() query: SessionQuery): Promise<Page<SessionView>> {
    return this.sessions.list(actor, query);
  }

  /** Sign a browser out */
  @Delete('admin/sessions/:id')
  @AdminAccess('users:write')
  @HttpCode(204)
  endSession(@Acting() actor: Actor, @Param('id') id: string): Promise<void> {
    return this.sessions.end(actor, id);
  }
}
