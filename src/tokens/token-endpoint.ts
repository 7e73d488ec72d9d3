import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import {
  checkGrantType,
  ClientAuthenticator,
} from '../clients/authentication/client-authenticator.js';
import { OAuthError } from '../platform/errors/oauth.error.js';
import { Parameters } from '../platform/http/parameters.js';
import { AuthorizationCodeGrant } from './grants/authorization-code.grant.js';
import { ClientCredentialsGrant } from './grants/client-credentials.grant.js';
import type { GrantHandler } from './grants/grant-handler.js';
import { RefreshTokenGrant } from './grants/refresh-token.grant.js';
import type { TokenResponse } from './token.dto.js';

/** RFC 6749 §3.2: the steps that every grant type shares, so that none can forget one. */
@Injectable()
export class TokenEndpoint {
  private readonly handlers = new Map<string, GrantHandler>();

  constructor(
    private readonly authenticator: ClientAuthenticator,
    code: AuthorizationCodeGrant,
    refresh: RefreshTokenGrant,
    credentials: ClientCredentialsGrant,
  ) {
    for (const handler of [code, refresh, credentials]) this.register(handler);
  }

  get grantTypes(): string[] {
    return [...this.handlers.keys()];
  }

  register(handler: GrantHandler): void {
    this.handlers.set(handler.type, handler);
  }

  async exchange(request: Pick<FastifyRequest, 'headers' | 'body' | 'ip'>): Promise<TokenResponse> {
    const parameters = new Parameters(request.body);
    const handler = this.handlers.get(parameters.required('grant_type'));
    if (!handler)
      throw new OAuthError(
        'unsupported_grant_type',
        `The grant_type must be one of ${this.grantTypes.join(', ')}.`,
      );
    const client = await this.authenticator.authenticate(request, parameters);
    checkGrantType(client, handler.type);
    return handler.exchange({ client, parameters, ip: request.ip });
  }
}
