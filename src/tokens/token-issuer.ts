import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { acrOf } from '../access/assurance.js';
import { Admission } from '../apps/admission.js';
import { ClientRole } from '../clients/client.entity.js';
import type { LiveClient } from '../clients/client.repository.js';
import { ScopePolicy } from '../clients/scope-policy.js';
import { Settings } from '../platform/config/settings.js';
import { epochSeconds } from '../platform/time.js';
import {
  type AccessTokenClaims,
  AccessTokens,
  tokenTypeOf,
} from './access-tokens/access-tokens.js';
import type { ActiveToken } from './access-tokens/token-verifier.js';
import { accessClaimsAmong, ClaimsService, pickClaims } from '../claims/claims.service.js';
import { type Binding, invalidGrant } from './grants/grant-handler.js';
import type { Spender, LiveGrant } from './grants/grant.repository.js';
import { RefreshTokens } from './grants/refresh-tokens.js';
import type { IdTokenClaims } from './id-token.js';
import { halfHash } from './keys/algorithms.js';
import { Jwts, type TimedClaims } from './keys/jwts.js';
import { lifetimesOf } from './lifetimes.js';
import { Subjects } from './subjects/subjects.js';
import { TokenResponse } from './token.dto.js';

type Caller = Omit<AccessTokenClaims, keyof TimedClaims | 'aud' | 'client_id' | 'scope' | 'jti'>;

/** What an access token is good for. */
interface Reach extends Binding {
  scopes: string[];
  lifetime?: number;
}

/** Makes the token response, once a grant type has decided that there is to be one. */
@Injectable()
export class TokenIssuer {
  constructor(
    private readonly accessTokens: AccessTokens,
    private readonly refreshTokens: RefreshTokens,
    private readonly jwts: Jwts,
    private readonly claims: ClaimsService,
    private readonly subjects: Subjects,
    private readonly policy: ScopePolicy,
    private readonly admission: Admission,
    private readonly settings: Settings,
  ) {}

  /** Whether the grant may have tokens now. It comes before the grant's code or token is spent. */
  async checkAdmission({ client, resources }: Spender, grant: LiveGrant): Promise<void> {
    const closed = this.policy.whyClosed(client, client.catalog, resources ?? grant.resources);
    if (closed) throw invalidGrant(client, closed);
    const objection = await this.admission.objection(client, grant.user, grant.amr);
    if (objection) throw invalidGrant(client, objection, `user ${grant.user.id}`);
  }

  async forClient(client: LiveClient, reach: Reach): Promise<TokenResponse> {
    const names = accessClaimsAmong(client.catalog.claimsOf(reach.scopes));
    const claims = await this.claims.ofClient(ClientRole, client.id, names);
    return this.access(client, reach, { sub: client.id, client_uid: client.uid, ...claims });
  }

  /** `scopes` and `resources` narrow this response alone; the grant keeps all that it has. */
  async forGrant(
    client: LiveClient,
    grant: LiveGrant,
    options: Binding & { scopes?: string[]; nonce?: string } = {},
  ): Promise<TokenResponse> {
    const { catalog, signingAlgorithm } = client;
    const { resources = grant.resources, dpopKey } = options;
    const closed = this.policy.whyClosed(client, catalog, resources);
    if (closed) throw invalidGrant(client, closed);
    const lifetimes = lifetimesOf(client, this.settings);
    const scopes = this.policy.stillAllowed(
      options.scopes ?? grant.scopes,
      client,
      catalog,
      resources,
    );
    const released = catalog.claimsFor(client, scopes);
    const claims = await this.claims.ofUser(grant.user, client.id, [
      ...released,
      ...this.policy.releasable(grant.claims?.idToken, client, catalog),
    ]);
    const signIn = {
      sub: await this.subjects.of(client, grant.user.id),
      auth_time: epochSeconds(grant.authTime),
      acr: grant.claims?.acr ?? acrOf(grant.amr),
      amr: grant.amr,
      sid: grant.sessionId ? await this.subjects.of(client, grant.sessionId) : undefined,
    };

    const response = await this.access(
      client,
      { scopes, resources, dpopKey },
      { grant_id: grant.id, ...pickClaims(claims, accessClaimsAmong(released)), ...signIn },
    );
    if (lifetimes.refreshToken > 0) response.refresh_token = this.refreshTokens.write(grant);
    if (catalog.expand(scopes).has('openid')) {
      const idToken: IdTokenClaims = {
        aud: client.id,
        nonce: options.nonce,
        at_hash: halfHash(signingAlgorithm, response.access_token),
        ...claims,
        ...signIn,
        ...this.jwts.validFor(lifetimes.idToken),
      };
      response.id_token = await this.jwts.sign('JWT', idToken, signingAlgorithm);
    }
    return response;
  }

  /** RFC 8693 §4.1. The token names those that it came from, and lives no longer than they do. */
  async inExchange(
    client: LiveClient,
    { claims: parent, user }: ActiveToken,
    reach: Reach & { lifetime: number },
  ): Promise<TokenResponse> {
    const names = accessClaimsAmong(client.catalog.claimsOf(reach.scopes));
    const { jti, grant_id, client_uid, auth_time, acr, amr } = parent;
    const caller = {
      ...(await (user
        ? this.claims.ofUser(user, client.id, names)
        : this.claims.ofClient(ClientRole, parent.sub, names))),
      sub: user ? await this.subjects.of(client, user.id) : parent.sub,
      client_uid: client.uid,
      act: { sub: client.id, act: parent.act },
      parents: [...(parent.parents ?? []), { jti, grant_id, client_uid }],
      auth_time,
      acr,
      amr,
    };
    return this.access(client, reach, caller, parent.exp);
  }

  private async access(
    client: LiveClient,
    { scopes, resources = [], dpopKey, lifetime }: Reach,
    caller: Caller,
    latest = Infinity,
  ): Promise<TokenResponse> {
    const { iss, iat, exp } = this.jwts.validFor(
      lifetime ?? lifetimesOf(client, this.settings).accessToken,
    );
    const claims: AccessTokenClaims = {
      iss,
      iat,
      exp: Math.min(exp, latest),
      aud: resources.length > 1 ? resources : (resources[0] ?? this.settings.issuer.id),
      client_id: client.id,
      scope: scopes.join(' '),
      jti: randomUUID(),
      cnf: dpopKey ? { jkt: dpopKey } : undefined,
      ...caller,
    };
    return {
      access_token: await this.accessTokens.write(claims, client),
      token_type: tokenTypeOf(claims),
      expires_in: claims.exp - claims.iat,
      scope: claims.scope,
    };
  }
}
