import { Injectable } from '@nestjs/common';
import { Admission } from '../../clients/admission.js';
import type { ScopeCatalog } from '../../clients/scopes/scope-catalog.js';
import { ScopeCatalogs } from '../../clients/scopes/scope-catalogs.js';
import { ScopePolicy } from '../../clients/scopes/scope-policy.js';
import { Issuer } from '../../platform/config/issuer.js';
import { bearerError } from '../../platform/errors/oauth.error.js';
import type { Profile } from '../../users/profile.js';
import { type AccessTokenClaims, AccessTokens } from './access-tokens.js';
import { TokenStatusRepository } from './token-status.repository.js';

export interface ActiveToken {
  claims: AccessTokenClaims;
  /** The token's scopes, less any that its grant or its client has lost since. */
  scopes: string[];
  catalog: ScopeCatalog;
  /** Absent when a client acts in its own name. */
  user?: Profile;
  /** Claims that were asked for one by one, for userinfo. */
  requestedClaims: string[];
}

/** Checks an access token against the database, so a revocation holds from the next request. */
@Injectable()
export class TokenVerifier {
  constructor(
    private readonly tokens: AccessTokens,
    private readonly statuses: TokenStatusRepository,
    private readonly catalogs: ScopeCatalogs,
    private readonly policy: ScopePolicy,
    private readonly admission: Admission,
    private readonly issuer: Issuer,
  ) {}

  async findActive(token: string): Promise<ActiveToken | undefined> {
    const claims = await this.tokens.read(token);
    const status = claims && (await this.statuses.find(claims));
    if (!claims || !status) return undefined;
    if (status.user && (await this.admission.objection(status, status.user, claims.amr)))
      return undefined;
    const catalog = await this.catalogs.at(status.revision);
    const granted = status.grantScopes && catalog.expand(status.grantScopes);
    const left = claims.scope.split(' ').filter((name) => granted?.has(name) ?? true);
    const scopes = catalog.withoutWidening(status.grantScopes ?? [], left);
    return {
      claims,
      scopes: this.policy.stillAllowed(scopes, status, catalog),
      catalog,
      user: status.user,
      requestedClaims: this.policy.releasable(status.claims?.userinfo, status, catalog),
    };
  }

  /** For Postern's own routes, which refuse a token that is meant for another audience. */
  async requireForPostern(token: string): Promise<ActiveToken> {
    const active = await this.findActive(token);
    if (active?.claims.aud === this.issuer.id) return active;
    throw bearerError('invalid_token', 'The access token is invalid, expired or revoked.');
  }
}
