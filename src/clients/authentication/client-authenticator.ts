import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import { credentialsOf } from '../../platform/http/authorization-header.js';
import type { Parameters } from '../../platform/http/parameters.js';
import { matchesDigest } from '../../platform/sealing/secrets.js';
import { type Limit, networkOf, Throttle } from '../../platform/throttle/throttle.js';
import { type GrantType, isConfidential } from '../client.entity.js';
import { ClientRepository, type LiveClient } from '../client.repository.js';
import { invalidClient, readClientCredentials } from './client-credentials.js';

export const SECRET_METHODS = ['client_secret_basic', 'client_secret_post'];
export const AUTHENTICATION_METHODS = [...SECRET_METHODS, 'none'];

// Only failures are counted or slowed, so nobody can lock a client out. Its secret is too long to guess.
const WRONG_SECRETS: Limit = { name: 'wrong secrets for this client', allowance: 20, window: 600 };
const UNKNOWN_CLIENTS: Limit = {
  name: 'unknown clients from your network',
  allowance: 100,
  window: 600,
};

type Request = Pick<FastifyRequest, 'headers' | 'ip'>;

/** RFC 6749 §2.3. A client with a secret may send it either way, whatever it registered. */
@Injectable()
export class ClientAuthenticator {
  constructor(
    private readonly clients: ClientRepository,
    private readonly throttle: Throttle,
  ) {}

  async authenticate(request: Request, body: Parameters): Promise<LiveClient> {
    const basic = credentialsOf(request, 'basic');
    const { ids, secrets } = readClientCredentials(basic, body);
    const client = (await Promise.all(ids.map((id) => this.clients.find(id)))).find(Boolean);
    const refuse = (description: string, reason: string) =>
      invalidClient(description, basic !== undefined, client ? `${client.id}: ${reason}` : reason);
    const wrong = 'Invalid client: the client_id or the client_secret is wrong.';

    if (!client) {
      await this.throttle.strike(UNKNOWN_CLIENTS, networkOf(request.ip));
      throw refuse(wrong, 'no such client');
    }
    const { secretHash } = client;
    if (secretHash === null) {
      if (secrets.length > 0)
        throw refuse(
          'This is a public client, which has no secret. Send only its client_id.',
          'sent a secret',
        );
    } else if (secrets.length === 0) {
      throw refuse(
        'This is a confidential client. Send its client_secret, by HTTP Basic or in the body.',
        'sent no secret',
      );
    } else if (!secrets.some((secret) => matchesDigest(secret.trim(), secretHash))) {
      await this.throttle.strike(WRONG_SECRETS, `${networkOf(request.ip)} ${client.id}`);
      throw refuse(wrong, 'wrong secret');
    }
    if (!client.active)
      throw refuse('Invalid client: it is not active. An admin can activate it.', 'inactive');
    return client;
  }

  /** For a route that a bare `client_id`, which anyone can claim, must not open. */
  async authenticateConfidential(request: Request, body: Parameters): Promise<LiveClient> {
    const client = await this.authenticate(request, body);
    if (isConfidential(client)) return client;
    throw invalidClient(
      'This route is for confidential clients, and this one is public.',
      true,
      client.id,
    );
  }
}

export function checkGrantType(client: LiveClient, type: GrantType): void {
  if (client.grantTypes.includes(type)) return;
  throw new OAuthError(
    'unauthorized_client',
    `This client may not use the grant type ${type}. An admin can add it to the client.`,
    {
      reason: client.id,
      mismatch: { parameter: 'grant_type', expected: client.grantTypes, received: type },
    },
  );
}
