import type { GrantType } from '../../clients/client.entity.js';
import type { LiveClient } from '../../clients/client.repository.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import type { Parameters } from '../../platform/http/parameters.js';
import type { TokenResponse } from '../token.dto.js';

export interface TokenRequest {
  /** Authenticated, active, and allowed this grant type. */
  client: LiveClient;
  parameters: Parameters;
  ip: string;
}

/** One grant type. The token endpoint has run the steps that all of them share. */
export interface GrantHandler {
  readonly type: GrantType;
  exchange(request: TokenRequest): Promise<TokenResponse>;
}

export function invalidGrant(
  client: LiveClient,
  description: string,
  reason = 'as described',
): OAuthError {
  return new OAuthError('invalid_grant', description, { reason: `${client.id}: ${reason}` });
}
