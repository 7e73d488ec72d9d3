import { Injectable } from '@nestjs/common';
import { OAuthError } from '../platform/errors/oauth.error.js';
import type { Parameters } from '../platform/http/parameters.js';
import type { IdTokenClaims } from '../tokens/id-token.js';
import { MAX_TOKEN_LENGTH } from '../tokens/introspection.service.js';
import { Jwts } from '../tokens/keys/jwts.js';

/** An `id_token_hint` says who the app thinks the user is. It counts after it has expired, too. */
@Injectable()
export class IdTokenHints {
  constructor(private readonly jwts: Jwts) {}

  async read(
    parameters: Parameters,
    clientId: string | undefined,
  ): Promise<IdTokenClaims | undefined> {
    const hint = parameters.optional('id_token_hint', MAX_TOKEN_LENGTH);
    if (hint === undefined) return undefined;
    const claims = await this.jwts.verify<IdTokenClaims>('JWT', hint);
    if (!claims)
      throw new OAuthError(
        'invalid_request',
        'The id_token_hint is not an ID token that this server signed.',
      );
    if (claims.aud !== (clientId ?? claims.aud))
      throw new OAuthError('invalid_request', 'The id_token_hint was issued to another client.');
    return claims;
  }
}
