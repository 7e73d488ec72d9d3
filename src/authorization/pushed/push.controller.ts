import { Post, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { Public } from '../../platform/http/route-access.js';
import { ApiClientPost, ProtocolController } from '../../platform/openapi/protocol.decorator.js';
import { AuthorizationFields, PushedAuthorization } from '../authorization.dto.js';
import { PushEndpoint } from './push-endpoint.js';

@ProtocolController()
export class PushController {
  constructor(private readonly endpoint: PushEndpoint) {}

  /** Push an authorization request, and get a request_uri for the browser (RFC 9126) */
  @Post('/oauth/par')
  @Public()
  @ApiClientPost(AuthorizationFields)
  pushAuthorizationRequest(@Req() request: FastifyRequest): Promise<PushedAuthorization> {
    return this.endpoint.push(request);
  }
}
