import { Header, HttpCode, Post, Req, Res } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Public } from '../platform/http/route-access.js';
import { ApiClientPost, ProtocolController } from '../platform/openapi/protocol.decorator.js';
import { IntrospectionService } from './introspection.service.js';
import { RevocationService } from './revocation.service.js';
import { TokenEndpoint } from './token-endpoint.js';
import { Introspection, PresentedToken, TokenFields, TokenResponse } from './token.dto.js';

/** The busy routes send their own replies: Nest keeps a request whose reply it sends until a full collection. */
@ProtocolController()
export class TokenController {
  constructor(
    private readonly endpoint: TokenEndpoint,
    private readonly introspection: IntrospectionService,
    private readonly revocation: RevocationService,
  ) {}

  /** Get tokens (RFC 6749) */
  @Post(['/oauth/token', '/login/oauth/access_token', '/.well-known/service/oauth/token'])
  @Public()
  @HttpCode(200)
  @Header('pragma', 'no-cache')
  @ApiClientPost(TokenFields)
  @ApiOkResponse({ type: TokenResponse })
  async token(@Res() reply: FastifyReply): Promise<void> {
    reply.send(await this.endpoint.exchange(reply.request));
  }

  /** Ask whether a token is active (RFC 7662) */
  @Post(['/oauth/introspect', '/login/oauth/introspect'])
  @Public()
  @HttpCode(200)
  @ApiClientPost(PresentedToken)
  @ApiOkResponse({ type: Introspection })
  async introspect(@Res() reply: FastifyReply): Promise<void> {
    reply.send(await this.introspection.introspect(reply.request));
  }

  /** Revoke an access token, or a refresh token with its whole grant (RFC 7009) */
  @Post(['/oauth/revoke', '/.well-known/service/oauth/revoke'])
  @Public()
  @HttpCode(200)
  @ApiClientPost(PresentedToken)
  revoke(@Req() request: FastifyRequest): Promise<void> {
    return this.revocation.revoke(request);
  }
}
