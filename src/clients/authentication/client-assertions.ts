import { Injectable } from '@nestjs/common';
import { decodeJwt } from 'jose';
import { Issuer } from '../../platform/config/issuer.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { isStorable, type Parameters } from '../../platform/http/parameters.js';
import { epochSeconds } from '../../platform/time.js';
import { SpentChallenges } from '../../sign-in/challenges/spent-challenge.repository.js';
import type { LiveClient } from '../client.repository.js';
import { BadJwt, ClientSignatures, CLOCK_SKEW } from '../keys/client-signatures.js';
import { invalidClient } from './client-credentials.js';

const JWT_BEARER = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
const MAX_LENGTH = 16_384;
const MAX_LIFETIME = 3600;

export interface Assertion {
  jwt: string;
  /** As claimed. Nothing is verified yet. */
  clientId: string;
}

function subjectOf(jwt: string): unknown {
  try {
    return decodeJwt(jwt).sub;
  } catch {
    return undefined;
  }
}

/** RFC 7521 §4.2. Undefined for a request without one. */
export function readAssertion(basic: string | undefined, body: Parameters): Assertion | undefined {
  const jwt = body.optional('client_assertion', MAX_LENGTH)?.trim();
  if (jwt === undefined) return undefined;
  if (basic !== undefined || body.has('client_secret'))
    throw new OAuthError('invalid_request', 'Send a client_assertion or a secret, not both.');
  if (body.optional('client_assertion_type') !== JWT_BEARER)
    throw invalidClient(`The client_assertion_type must be ${JWT_BEARER}.`, false);
  const clientId = subjectOf(jwt);
  if (
    typeof clientId !== 'string' ||
    !isStorable(clientId) ||
    clientId !== (body.optional('client_id') ?? clientId)
  )
    throw invalidClient('The client_assertion must be a JWT whose sub is the client_id.', false);
  return { jwt, clientId };
}

/** `private_key_jwt`: RFC 7523 §3 and OpenID Connect Core §9. */
@Injectable()
export class ClientAssertions {
  constructor(
    private readonly signatures: ClientSignatures,
    private readonly spent: SpentChallenges,
    private readonly issuer: Issuer,
  ) {}

  /** Throws `BadJwt`. `route` is where the assertion arrived. */
  async spend(client: LiveClient, jwt: string, route: string): Promise<void> {
    const { payload, protectedHeader } = await this.signatures.verify(client, jwt, {
      issuer: client.id,
      subject: client.id,
      requiredClaims: ['aud', 'exp', 'jti'],
    });
    if (/oauth-authz-req|dpop/i.test(String(protectedHeader.typ)))
      throw new BadJwt('is another kind of JWT');
    this.checkAudience(client, payload.aud, route);
    if (typeof payload.jti !== 'string' || payload.jti === '') throw new BadJwt('has no jti');

    const lifetime = payload.exp! - epochSeconds();
    if (lifetime > MAX_LIFETIME + CLOCK_SKEW) throw new BadJwt('must expire within an hour');
    const name = `assertion ${client.uid} ${payload.jti}`;
    if (!(await this.spent.spend(name, lifetime + CLOCK_SKEW)))
      throw new BadJwt('was used before: each needs a new jti');
  }

  /** One that also names another server could have been passed on by that server. */
  private checkAudience(client: LiveClient, audience: unknown, route: string): void {
    const { issuer } = this;
    const ours: unknown[] = [issuer.id, issuer.url('/oauth/token'), issuer.url(route)];
    const named = [audience].flat();
    // FAPI 2.0 §5.3.2.1: the issuer, and as a string.
    const fits = client.fapi2
      ? audience === issuer.id
      : named.length > 0 && named.every((name) => ours.includes(name));
    if (!fits) throw new BadJwt(`must have the aud ${issuer.id}, and no other`);
  }
}
