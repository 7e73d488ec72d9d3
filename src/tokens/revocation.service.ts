import { Injectable } from '@nestjs/common';
import { visitor } from '../access/actor.js';
import {
  ClientAuthenticator,
  type ClientRequest,
} from '../clients/authentication/client-authenticator.js';
import type { LiveClient } from '../clients/client.repository.js';
import { OAuthError } from '../platform/errors/oauth.error.js';
import { Parameters } from '../platform/http/parameters.js';
import { ACCESS_KEY_PREFIX } from './access-keys/access-key.repository.js';
import { AccessTokens } from './access-tokens/access-tokens.js';
import { TokenStatusRepository } from './access-tokens/token-status.repository.js';
import { GrantEndings } from './grants/grant-endings.js';
import { GrantRepository } from './grants/grant.repository.js';
import { RefreshTokens } from './grants/refresh-tokens.js';
import { MAX_TOKEN_LENGTH } from './introspection.service.js';

/** RFC 7009. A token that is unknown or already dead is no error (§2.2). */
@Injectable()
export class RevocationService {
  constructor(
    private readonly authenticator: ClientAuthenticator,
    private readonly accessTokens: AccessTokens,
    private readonly statuses: TokenStatusRepository,
    private readonly refreshTokens: RefreshTokens,
    private readonly grants: GrantRepository,
    private readonly endings: GrantEndings,
  ) {}

  async revoke(request: ClientRequest): Promise<void> {
    const parameters = new Parameters(request.body);
    const client = await this.authenticator.authenticate(request, parameters);
    const token = parameters.required('token', MAX_TOKEN_LENGTH).trim();

    if (token.startsWith(ACCESS_KEY_PREFIX)) {
      throw new OAuthError(
        'unsupported_token_type',
        'An access key is deleted by its owner or an admin, not revoked by an app.',
      );
    }
    const refreshToken = this.refreshTokens.read(token);
    const grant = refreshToken && (await this.grants.findToEnd(refreshToken.id));
    if (grant) {
      checkOwner(client, grant.clientId);
      await this.endings.end(
        visitor(request.ip, { type: 'client', id: client.id }),
        grant,
        'grant_revoked',
      );
    }
    const claims = await this.accessTokens.read(token);
    if (claims) {
      checkOwner(client, claims.client_id);
      await this.statuses.revoke(claims);
    }
  }
}

function checkOwner(client: LiveClient, ownerId: string): void {
  if (client.id !== ownerId)
    throw new OAuthError('unauthorized_client', 'A client can revoke only its own tokens.');
}
