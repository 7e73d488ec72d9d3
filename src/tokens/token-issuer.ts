import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { acrOf } from '../access/assurance.js';
import { Admission } from '../clients/admission.js';
import type { LiveClient } from '../clients/client.repository.js';
import { ScopePolicy } from '../clients/scopes/scope-policy.js';
import { Settings } from '../platform/config/settings.js';
import { digest } from '../platform/sealing/secrets.js';
import { epochSeconds } from '../platform/time.js';
import { type AccessTokenClaims, AccessTokens } from './access-tokens/access-tokens.js';
import { accessClaimsAmong, ClaimsService, pickClaims } from './claims.service.js';
import { invalidGrant } from './grants/grant-handler.js';
import type { LiveGrant } from './grants/grant.repository.js';
import { RefreshTokens } from './grants/refresh-tokens.js';
import type { IdTokenClaims } from './id-token.js';
import { Jwts } from './keys/jwts.js';
import { lifetimesOf } from './lifetimes.js';
import type { TokenResponse } from './token.dto.js';

type Caller = Pick<
  AccessTokenClaims,
  'sub' | 'grant_id' | 'client_uid' | 'auth_time' | 'acr' | 'amr' | 'sid'
>;

/** Makes the token response, once a grant type has decided that there is to be one. */
@Injectable()
export class TokenIssuer {
  constructor(
    private readonly accessTokens: AccessTokens,
    private readonly refreshTokens: RefreshTokens,
    private readonly jwts: Jwts,
    private readonly claims: ClaimsService,
    private readonly policy: ScopePolicy,
    private readonly admission: Admission,
    private readonly settings: Settings,
  ) {}

  async checkAdmission(client: LiveClient, grant: LiveGrant): Promise<void> {
    const objection = await this.admission.objection(client, grant.user, grant.amr);
    if (objection) throw invalidGrant(client, objection, `user ${grant.user.id}`);
  }

  async forClient(client: LiveClient, scopes: string[]): Promise<TokenResponse> {
    const claims = await this.claims.ofClient(
      client.id,
      accessClaimsAmong(client.catalog.claimsOf(scopes)),
    );
    return this.bearer(client, scopes, { ...claims, sub: client.id, client_uid: client.uid });
  }

  /** `scopes` narrows this response alone; the grant keeps all that it has. */
  async forGrant(
    client: LiveClient,
    grant: LiveGrant,
    options: { scopes?: string[]; nonce?: string } = {},
  ): Promise<TokenResponse> {
    const { catalog } = client;
    const lifetimes = lifetimesOf(client, this.settings);
    const scopes = this.policy.stillAllowed(options.scopes ?? grant.scopes, client, catalog);
    const released = catalog.claimsOf(scopes);
    const claims = await this.claims.ofUser(grant.user, [
      ...released,
      ...this.policy.releasable(grant.claims?.idToken, client, catalog),
    ]);
    const signIn = {
      sub: grant.user.id,
      auth_time: epochSeconds(grant.authTime),
      acr: grant.claims?.acr ?? acrOf(grant.amr),
      amr: grant.amr,
      sid: grant.sessionId ?? undefined,
    };

    const response = await this.bearer(client, scopes, {
      ...pickClaims(claims, accessClaimsAmong(released)),
      ...signIn,
      grant_id: grant.id,
    });
    if (lifetimes.refreshToken > 0) response.refresh_token = this.refreshTokens.write(grant);
    if (catalog.expand(scopes).has('openid')) {
      const idToken: IdTokenClaims = {
        ...claims,
        ...signIn,
        ...this.jwts.validFor(lifetimes.idToken),
        aud: client.id,
        nonce: options.nonce,
        // OpenID Connect Core §3.1.3.6: the left half of the hash.
        at_hash: digest(response.access_token).subarray(0, 16).toString('base64url'),
      };
      response.id_token = await this.jwts.sign('JWT', idToken);
    }
    return response;
  }

  private async bearer(
    client: LiveClient,
    scopes: string[],
    caller: Caller,
  ): Promise<TokenResponse> {
    const lifetime = lifetimesOf(client, this.settings).accessToken;
    const scope = scopes.join(' ');
    const claims = {
      ...caller,
      ...this.jwts.validFor(lifetime),
      aud: this.settings.issuer.id,
      client_id: client.id,
      scope,
      jti: randomUUID(),
    };
    return {
      access_token: await this.accessTokens.write(claims, client.tokenFormat),
      token_type: 'Bearer',
      expires_in: lifetime,
      scope,
    };
  }
}
