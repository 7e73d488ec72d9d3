import { Get, HttpCode, Post, Req, Res } from '@nestjs/common';
import { ApiOkResponse, ApiSecurity } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Public } from '../../platform/http/route-access.js';
import { ProtocolController } from '../../platform/openapi/protocol.decorator.js';
import { UserEmail, UserInfo } from '../token.dto.js';
import { UserinfoService } from './userinfo.service.js';

const PATHS = ['/oauth/userinfo', '/login/oauth/userinfo', '/.well-known/service/oauth/userinfo'];

@ProtocolController()
@ApiSecurity('bearer')
export class UserinfoController {
  constructor(private readonly service: UserinfoService) {}

  /** Get the claims that a token's scopes release */
  @Get(PATHS)
  @Public()
  @ApiOkResponse({ type: UserInfo })
  async userinfo(@Res() reply: FastifyReply): Promise<void> {
    reply.send(await this.service.userinfo(reply.request));
  }

  /** Get the same, with the token in the header or as access_token in the body */
  @Post(PATHS)
  @Public()
  @HttpCode(200)
  userinfoByPost(@Req() request: FastifyRequest): Promise<UserInfo> {
    return this.service.userinfo(request);
  }

  /** List the user's addresses, where Grafana looks when userinfo has none */
  @Get(PATHS.map((path) => `${path}/emails`))
  @Public()
  userinfoEmails(@Req() request: FastifyRequest): Promise<UserEmail[]> {
    return this.service.emails(request);
  }
}
