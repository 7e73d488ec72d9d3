import { Get, HttpCode, Param, Post, Req, Res } from '@nestjs/common';
import { ApiBody, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiBrowserRoute } from '../../authorization/api-browser-route.decorator.js';
import { Public } from '../../platform/http/route-access.js';
import { Surface } from '../../platform/http/surface.js';
import { ProtocolController } from '../../platform/openapi/protocol.decorator.js';
import { AppSession, AppSignInCode, AppSignInQuery } from './app-sign-in.dto.js';
import { AppSignIn } from './app-sign-in.js';

@ProtocolController()
export class AppSignInController {
  constructor(private readonly signIn: AppSignIn) {}

  /**
   * Send the browser through one provider, and back to the referrer with a code
   * @remarks The Referer has to be on one of a client's trusted domains.
   */
  @Get('/.well-known/service/oauth/login/:provider')
  @Surface('page')
  @Public()
  @ApiBrowserRoute(AppSignInQuery, 'query')
  @ApiResponse({ status: 403, description: 'No client trusts the referrer.' })
  startAppSignIn(@Param('provider') provider: string, @Res() reply: FastifyReply): Promise<void> {
    return this.signIn.start(reply, provider);
  }

  /** Trade that code for a session token */
  @Post('/.well-known/service/api/oauth/login')
  @Public()
  @HttpCode(200)
  @ApiBody({ type: AppSignInCode })
  finishAppSignIn(@Req() request: FastifyRequest): Promise<AppSession> {
    return this.signIn.redeem(request);
  }
}
