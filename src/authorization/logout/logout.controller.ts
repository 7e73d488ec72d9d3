import { Get, HttpCode, Post, Req, Res } from '@nestjs/common';
import { ApiExcludeEndpoint } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Parameters } from '../../platform/http/parameters.js';
import { Public } from '../../platform/http/route-access.js';
import { ProtocolController } from '../../platform/openapi/protocol.decorator.js';
import { ApiBrowserRoute } from '../api-browser-route.decorator.js';
import { LogoutFields } from '../authorization.dto.js';
import { LOGOUT_ROUTE, LogoutFlow } from './logout-flow.js';

@ProtocolController('page')
export class LogoutController {
  constructor(private readonly flow: LogoutFlow) {}

  /** Sign the user's browser out (RP-Initiated Logout) */
  @Get('/oauth/logout')
  @Public()
  @ApiBrowserRoute(LogoutFields, 'query')
  logout(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    return this.flow.start(reply, Parameters.of(request));
  }

  /** Sign out with a form */
  @Post('/oauth/logout')
  @Public({ postedByApps: true })
  @HttpCode(200)
  @ApiBrowserRoute(LogoutFields, 'form')
  logoutByPost(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    return this.flow.start(reply, Parameters.of(request));
  }

  @Get(LOGOUT_ROUTE)
  @Public()
  @ApiExcludeEndpoint()
  resume(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    return this.flow.resume(reply, Parameters.of(request), false);
  }

  @Post(LOGOUT_ROUTE)
  @Public()
  @ApiExcludeEndpoint()
  confirm(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    return this.flow.resume(reply, Parameters.of(request), true);
  }
}
