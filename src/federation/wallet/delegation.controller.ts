import { HttpCode, Post, Req } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiResponse } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Public } from '../../platform/http/route-access.js';
import { ProtocolController } from '../../platform/openapi/protocol.decorator.js';
import { Delegations } from './delegations.js';
import { DelegationRequest, DelegationView } from './wallet.dto.js';

@ProtocolController()
export class DelegationController {
  constructor(private readonly delegations: Delegations) {}

  /** Get a certificate with which a member site speaks to wallets in Postern's name */
  @Post('/oauth/wallet-delegation')
  @Public()
  @HttpCode(200)
  @ApiConsumes('application/x-www-form-urlencoded')
  @ApiBody({ type: DelegationRequest })
  @ApiResponse({ status: 401, description: 'The client is not authenticated.' })
  getWalletDelegation(@Req() request: FastifyRequest): Promise<DelegationView> {
    return this.delegations.issue(request);
  }
}
