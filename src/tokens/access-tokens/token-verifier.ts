import { Injectable } from '@nestjs/common';
import { Admission, isRestricted } from '../../apps/admission.js';
import type { ClientRequest } from '../../clients/authentication/client-authenticator.js';
import { ClientRepository, type LiveClient } from '../../clients/client.repository.js';
import { ScopeCatalog } from '../../scopes/scope-catalog.js';
import { ScopePolicy } from '../../clients/scope-policy.js';
import { Issuer } from '../../platform/config/issuer.js';
import { bearerError } from '../../platform/errors/oauth.error.js';
import { credentialsOf } from '../../platform/http/authorization-header.js';
import type { Profile } from '../../users/profile.js';
import { dpopError, DpopProofs } from '../dpop/dpop-proofs.js';
import { type AccessTokenClaims, AccessTokens, audiencesOf } from './access-tokens.js';
import { TokenStatusRepository } from './token-status.repository.js';

export interface ActiveToken {
  claims: AccessTokenClaims;
  /** The token's scopes, less any that its grant, its client or its resource has lost since. */
  scopes: string[];
  catalog: ScopeCatalog;
  /** Absent when a client acts in its own name. */
  user?: Profile;
  /** Claims that were asked for one by one, for userinfo. */
  requestedClaims: string[];
  client: LiveClient;
}

/** The access token of the Authorization header, under either scheme. */
export function accessTokenIn(request: ClientRequest): string | undefined {
  return credentialsOf(request, 'bearer') ?? credentialsOf(request, 'dpop');
}

/** Checks an access token against the database, so a revocation holds from the next request. */
@Injectable()
export class TokenVerifier {
  constructor(
    private readonly tokens: AccessTokens,
    private readonly statuses: TokenStatusRepository,
    private readonly proofs: DpopProofs,
    private readonly clients: ClientRepository,
    private readonly policy: ScopePolicy,
    private readonly admission: Admission,
    private readonly issuer: Issuer,
  ) {}

  async findActive(token: string): Promise<ActiveToken | undefined> {
    const claims = await this.tokens.read(token);
    if (!claims) return undefined;
    // An exchanged token is good for as long as each token that it came from.
    const [client, ...chain] = await Promise.all([
      this.clients.find(claims.client_id),
      ...[...(claims.parents ?? []), claims].map((link) => this.statuses.find(link)),
    ]);
    if (!client || !chain.every((status) => status !== undefined)) return undefined;

    const { catalog } = client;
    const { user, grantScopes } = chain[0]!;
    const resources = claims.aud === this.issuer.id ? [] : audiencesOf(claims);
    if (this.policy.whyClosed(client, catalog, resources)) return undefined;

    let scopes = claims.scope.split(' ');
    if (grantScopes) {
      const granted = catalog.expand(grantScopes);
      scopes = catalog.withoutWidening(
        grantScopes,
        scopes.filter((name) => granted.has(name)),
      );
    }
    for (const { clientId } of chain) {
      const holder: LiveClient | undefined =
        clientId === client.id ? client : await this.clients.find(clientId);
      if (!holder?.active) return undefined;
      if (
        user &&
        isRestricted(holder) &&
        (await this.admission.objection(holder, user, claims.amr))
      )
        return undefined;
      // What a self-registered client was lent for its resource goes on to the next one.
      const isLent = holder !== client && holder.origin === 'self_registered';
      if (!isLent) scopes = this.policy.stillAllowed(scopes, holder, catalog, resources);
    }
    const requestedClaims = this.policy.releasable(chain.at(-1)!.claims?.userinfo, client, catalog);
    return { claims, scopes, catalog, user, requestedClaims, client };
  }

  /** For Postern's own routes, which refuse a token that is meant for another audience. */
  async requireForPostern(token: string, request: ClientRequest): Promise<ActiveToken> {
    const active = await this.findActive(token);
    const asDpop = credentialsOf(request, 'dpop') !== undefined;
    if (active?.claims.aud !== this.issuer.id) {
      const problem = active
        ? 'The access token is for another resource, not for Postern.'
        : 'The access token is invalid, expired or revoked.';
      throw asDpop
        ? dpopError('invalid_token', problem, true)
        : bearerError('invalid_token', problem);
    }
    if (asDpop || active.claims.cnf) await this.checkProof(request, token, active, asDpop);
    return active;
  }

  /** RFC 9449 §7. */
  private async checkProof(
    request: ClientRequest,
    token: string,
    active: ActiveToken,
    asDpop: boolean,
  ): Promise<void> {
    const { cnf } = active.claims;
    if (!cnf)
      throw bearerError('invalid_token', 'The access token is bound to no key. Send it as Bearer.');
    if (!asDpop)
      throw dpopError(
        'invalid_token',
        'The access token is bound to a key. Send it as DPoP, with a proof.',
        true,
      );
    const proof = await this.proofs.read(request, token);
    if (!proof) throw dpopError('invalid_dpop_proof', 'Send a proof in the header DPoP.', true);
    if (proof.key !== cnf.jkt)
      throw dpopError('invalid_token', 'The access token is bound to another key.', true);
    await this.proofs.spend(proof, active.client, true);
  }
}
