import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { visitor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { ClientAuthenticator } from '../../clients/authentication/client-authenticator.js';
import { integer, splitList } from '../../platform/config/setting-types.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { Parameters } from '../../platform/http/parameters.js';
import type { ClaimType } from '../../sdk/did-connect/index.js';
import { WalletEngine } from './wallet-engine.js';
import { DelegationView } from './wallet.dto.js';

const DEFAULT_LIFETIME = 3600;
const MAX_LIFETIME = 86_400;

/** Lets a client speak to wallets in Postern's name, so that its users have the same DID there. */
@Injectable()
export class Delegations {
  constructor(
    private readonly authenticator: ClientAuthenticator,
    private readonly engine: WalletEngine,
    private readonly audit: AuditLog,
  ) {}

  async issue(request: FastifyRequest): Promise<DelegationView> {
    const parameters = new Parameters(request.body);
    const { id, delegatedClaims } = await this.authenticator.authenticateConfidential(
      request,
      parameters,
    );
    if (delegatedClaims.length === 0)
      throw new OAuthError(
        'unauthorized_client',
        'This client gets no delegation. An admin can set its delegatedClaims.',
      );
    const claims = splitList(parameters.optional('claims') ?? delegatedClaims.join(' '));
    if (!claims.every((type) => delegatedClaims.includes(type)))
      throw new OAuthError(
        'invalid_scope',
        `This client may have the claim types: ${delegatedClaims.join(' ')}.`,
      );
    const expiresIn = integer(1, MAX_LIFETIME).parse(
      parameters.optional('expires_in') ?? String(DEFAULT_LIFETIME),
    );
    if (!expiresIn)
      throw new OAuthError(
        'invalid_request',
        `expires_in must be a whole number from 1 to ${MAX_LIFETIME}.`,
      );

    const { sdk, key } = await this.engine.open();
    const agentDid = sdk.addressOf(parameters.required('agent_did'));
    if (!agentDid)
      throw new OAuthError('invalid_request', 'agent_did must be a DID such as did:abt:zNK….');
    const delegation = await sdk.issueDelegation({
      wallet: key,
      agentDid,
      claims: claims as ClaimType[],
      expiresIn,
    });
    await this.audit.recordAlone(
      visitor(request.ip, { type: 'client', id }),
      'client.delegated',
      id,
      { agentDid, claims, expiresAt: delegation.expiresAt },
    );
    return { ...delegation, appInfo: this.engine.appInfo() };
  }
}
