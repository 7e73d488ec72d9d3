import { Delete, Get, HttpCode, Param, Post, Put, Req } from '@nestjs/common';
import { ApiBody, ApiSecurity } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { credentialsOf } from '../../platform/http/authorization-header.js';
import { Public } from '../../platform/http/route-access.js';
import { ProtocolController } from '../../platform/openapi/protocol.decorator.js';
import { ClientInformation, ClientMetadata, ClientUpdate } from './registration.dto.js';
import { type RegistrationCall, RegistrationService } from './registration.service.js';

const PATHS = ['/oauth/register', '/.well-known/service/oauth/register'];
const CLIENT_PATHS = PATHS.map((path) => `${path}/:id`);

function callOf(request: FastifyRequest): RegistrationCall {
  return { bearer: credentialsOf(request, 'bearer'), ip: request.ip, body: request.body };
}

@ProtocolController()
@ApiSecurity('bearer')
export class RegistrationController {
  constructor(private readonly registration: RegistrationService) {}

  /** Register a client (RFC 7591) */
  @Post(PATHS)
  @Public()
  @ApiBody({ type: ClientMetadata })
  register(@Req() request: FastifyRequest): Promise<ClientInformation> {
    return this.registration.register(callOf(request));
  }

  /** Read a registration (RFC 7592) */
  @Get(CLIENT_PATHS)
  @Public()
  readRegistration(
    @Param('id') id: string,
    @Req() request: FastifyRequest,
  ): Promise<ClientInformation> {
    return this.registration.read(id, callOf(request));
  }

  /** Replace a registration (RFC 7592) */
  @Put(CLIENT_PATHS)
  @Public()
  @ApiBody({ type: ClientUpdate })
  updateRegistration(
    @Param('id') id: string,
    @Req() request: FastifyRequest,
  ): Promise<ClientInformation> {
    return this.registration.update(id, callOf(request));
  }

  /** Delete a registration (RFC 7592) */
  @Delete(CLIENT_PATHS)
  @Public()
  @HttpCode(204)
  deleteRegistration(@Param('id') id: string, @Req() request: FastifyRequest): Promise<void> {
    return this.registration.remove(id, callOf(request));
  }
}
