import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { ClientAuthenticator } from '../../clients/authentication/client-authenticator.js';
import { isConfidential } from '../../clients/client.entity.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { Parameters } from '../../platform/http/parameters.js';
import { newSecret } from '../../platform/sealing/secrets.js';
import { type Limit, networkOf, Throttle } from '../../platform/throttle/throttle.js';
import { dpopError, DpopProofs } from '../../tokens/dpop/dpop-proofs.js';
import { PushedAuthorization } from '../authorization.dto.js';
import { findTarget } from '../request/find-target.js';
import type { Carried } from '../request/pending-request.js';
import { RequestObjects } from '../request/request-objects.js';
import { RequestReader } from '../request/request-reader.js';
import {
  PUSHED_PREFIX,
  PushedRequestRepository,
  TIME_TO_ARRIVE,
} from './pushed-request.repository.js';

/** Anyone can push in a public client's name. */
const PUBLIC_PUSHES: Limit = {
  name: 'pushed requests from your network',
  allowance: 600,
  window: 600,
};

/** RFC 9126 §2: an authorization request is checked as at the authorization endpoint, and kept. */
@Injectable()
export class PushEndpoint {
  constructor(
    private readonly authenticator: ClientAuthenticator,
    private readonly proofs: DpopProofs,
    private readonly objects: RequestObjects,
    private readonly reader: RequestReader,
    private readonly pushed: PushedRequestRepository,
    private readonly throttle: Throttle,
  ) {}

  async push(request: FastifyRequest): Promise<PushedAuthorization> {
    const body = new Parameters(request.body);
    const proof = await this.proofs.read(request);
    const client = await this.authenticator.authenticate(request, body);
    if (body.has('request_uri'))
      throw new OAuthError('invalid_request', 'A pushed request must not have a request_uri.');
    if (!isConfidential(client)) await this.throttle.strike(PUBLIC_PUSHES, networkOf(request.ip));

    const requestUri = newSecret(PUSHED_PREFIX);
    const sent = await this.objects.unpack(client, { parameters: body, startedAt: Date.now() });
    const pending = { ...sent, pushedAs: requestUri };
    const { carried } = await this.reader.read(findTarget(client, pending), pending);
    const parameters: Carried['parameters'] = { ...carried.parameters, client_id: client.id };
    if (proof) {
      // RFC 9449 §10.1
      if (proof.key !== (parameters.dpop_jkt ??= proof.key))
        throw dpopError(
          'invalid_dpop_proof',
          'The DPoP proof is not by the key of dpop_jkt.',
          false,
        );
      await this.proofs.spend(proof, client);
    }
    await this.pushed.keep(requestUri, client.id, { ...carried, parameters, pushedAs: undefined });
    return { request_uri: requestUri, expires_in: TIME_TO_ARRIVE };
  }
}
