import { Injectable } from '@nestjs/common';
import { ScopePolicy } from '../../clients/scope-policy.js';
import { TokenIssuer } from '../token-issuer.js';
import type { TokenResponse } from '../token.dto.js';
import { type GrantHandler, TokenGrant, type TokenRequest } from './grant-handler.js';

/** RFC 6749 §4.4. Only a confidential client can be given this grant type. */
@Injectable()
@TokenGrant()
export class ClientCredentialsGrant implements GrantHandler {
  readonly type = 'client_credentials';

  constructor(
    private readonly policy: ScopePolicy,
    private readonly tokens: TokenIssuer,
  ) {}

  exchange({ client, parameters, resources, dpopKey }: TokenRequest): Promise<TokenResponse> {
    const scopes = this.policy.resolveForClient(client, parameters.optional('scope'), resources);
    return this.tokens.forClient(client, { scopes, resources, dpopKey });
  }
}
