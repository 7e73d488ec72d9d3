import { Injectable } from '@nestjs/common';
import type { JWTPayload } from 'jose';
import type { LiveClient } from '../../clients/client.repository.js';
import { BadJwt, ClientSignatures, hasKeys } from '../../clients/keys/client-signatures.js';
import { Issuer } from '../../platform/config/issuer.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { messageOf } from '../../platform/errors/system.error.js';
import { isRecord, Parameters } from '../../platform/http/parameters.js';
import type { PendingRequest } from './pending-request.js';

const MAX_LENGTH = 12_000;
const FAPI_2_LIFETIME = 3600;
const TYPES = /^(application\/)?(oauth-authz-req\+)?jwt$/i;

/** `max_age` and `claims` are JSON values here, and text everywhere else. */
function parametersIn({ max_age, claims, ...others }: JWTPayload): Record<string, unknown> {
  return {
    ...others,
    max_age: typeof max_age === 'number' ? String(max_age) : max_age,
    claims: isRecord(claims) ? JSON.stringify(claims) : claims,
  };
}

/** RFC 9101: an authorization request that the client has signed. */
@Injectable()
export class RequestObjects {
  constructor(
    private readonly signatures: ClientSignatures,
    private readonly issuer: Issuer,
  ) {}

  /** §6.3: only what is inside the object counts. Any other request comes back as it is. */
  async unpack(client: LiveClient, pending: PendingRequest): Promise<PendingRequest> {
    const jwt = hasKeys(client) && pending.parameters.optional('request', MAX_LENGTH);
    if (!jwt) return pending;
    try {
      const payload = await this.verify(client, jwt);
      const parameters = new Parameters({ ...parametersIn(payload), client_id: client.id });
      return { ...pending, parameters, signed: true };
    } catch (error) {
      if (!(error instanceof BadJwt)) throw error;
      throw new OAuthError('invalid_request_object', `The request object ${error.message}.`, {
        reason: `${client.id}: ${messageOf(error.cause ?? error)}`,
      });
    }
  }

  private async verify(client: LiveClient, jwt: string): Promise<JWTPayload> {
    const { payload, protectedHeader } = await this.signatures.verify(client, jwt, {
      issuer: client.id,
      audience: this.issuer.id,
      requiredClaims: client.fapi2 ? ['exp', 'nbf'] : [],
    });
    // §10.8: with the client as `sub`, it could pass for a client assertion.
    if (!TYPES.test(String(protectedHeader.typ ?? 'jwt')) || payload.sub === client.id)
      throw new BadJwt('is another kind of JWT');
    if ((payload.client_id ?? client.id) !== client.id) throw new BadJwt('has a wrong client_id');
    if ('request' in payload || 'request_uri' in payload)
      throw new BadJwt('must not hold request or request_uri');
    if (client.fapi2 && payload.exp! - payload.nbf! > FAPI_2_LIFETIME)
      throw new BadJwt('must be valid for at most an hour');
    return payload;
  }
}
