import { Injectable } from '@nestjs/common';
import type { Client } from '../../clients/client.entity.js';
import { Issuer } from '../../platform/config/issuer.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { Jwts, type TimedClaims } from '../keys/jwts.js';

/** RFC 9068 §2.2. A user's token names its grant; a client's own names the client's `uid`. */
export interface AccessTokenClaims extends TimedClaims {
  sub: string;
  aud: string;
  client_id: string;
  scope: string;
  jti: string;
  grant_id?: string;
  client_uid?: string;
  auth_time?: number;
  acr?: string;
  amr?: string[];
  sid?: string;
}

const OPAQUE_PREFIX = 'postern_at_';
const OPAQUE = new Seal<AccessTokenClaims>('access token');

/** The two forms of an access token: its claims signed, or the same claims sealed. */
@Injectable()
export class AccessTokens {
  constructor(
    private readonly jwts: Jwts,
    private readonly sealer: Sealer,
    private readonly issuer: Issuer,
  ) {}

  async write(claims: AccessTokenClaims, format: Client['tokenFormat']): Promise<string> {
    return format === 'jwt'
      ? this.jwts.sign('at+jwt', claims)
      : OPAQUE_PREFIX + this.sealer.seal(OPAQUE, claims);
  }

  /** The claims of a token of ours that has not expired. It may have been revoked. */
  async read(token: string): Promise<AccessTokenClaims | undefined> {
    const claims = token.startsWith(OPAQUE_PREFIX)
      ? this.sealer.open(OPAQUE, token.slice(OPAQUE_PREFIX.length))
      : await this.jwts.verify<AccessTokenClaims>('at+jwt', token);
    return claims?.iss === this.issuer.id && claims.exp * 1000 > Date.now() ? claims : undefined;
  }
}
