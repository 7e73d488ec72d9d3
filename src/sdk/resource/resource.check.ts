import type { Json } from '../connection/call-postern.js';
import { SCOPE } from '../connection/check-options.js';
import { discover } from '../connection/discovery.js';
import { PosternClient } from '../connection/postern.client.js';
import { addressSetting, requiredSetting, setting } from '../connection/settings.js';
import { textOf } from '../connection/text-of.js';
import { ProofVerifier } from '../dpop/proof.verifier.js';
import type { Check } from '../http/middleware.js';
import { type AppRequest, rawOf } from '../http/request.js';
import { type AppResponse, exposeHeader } from '../http/response.js';
import { bearerOf, dpopTokenOf, kindOf } from '../session/find-token.js';
import { forgetUser, setUser } from '../session/request-user.js';
import { grantsScope, type SessionUser, userOfToken } from '../session/session-user.js';
import { readAccessToken, type TokenPolicy } from '../tokens/access-token.reader.js';
import { challenge, type Scheme, TokenFault } from '../tokens/challenge.js';
import { ResourceAddress } from './resource-address.js';
import { checkResourceOptions, type ResourceOptions, scopesNeeded } from './resource-options.js';

/** `req.auth`, which the transports of the MCP SDK hand to tools as `authInfo`. */
export interface ResourceAuth {
  token: string;
  /** The client that calls. */
  clientId: string;
  /** As granted, without what they imply. */
  scopes: string[];
  /** In seconds since 1970. */
  expiresAt: number;
  resource: URL;
  extra: { user: SessionUser; claims: Json };
}

const SCHEMES = { off: ['Bearer'], allowed: ['Bearer', 'DPoP'], required: ['DPoP'] } as const;

function policyOf<Request>(
  options: ResourceOptions<Request>,
  address: ResourceAddress,
): TokenPolicy {
  const issuer = addressSetting(options, 'issuer');
  if (options.introspect) requiredSetting(options, 'clientSecret');
  return {
    provider: () => discover(issuer),
    introspector: setting(options, 'clientSecret') ? new PosternClient(options) : undefined,
    alwaysIntrospect: options.introspect ?? false,
    isForUs: ({ aud, client_id, exp }) =>
      address.isAmong(aud) && textOf(client_id) !== undefined && typeof exp === 'number',
  };
}

/** Lets in any client's token for this resource, and from the Authorization header only. */
export function resourceCheck<Request>(options: ResourceOptions<Request>): Check {
  checkResourceOptions(options);
  const address = new ResourceAddress(options);
  const policy = policyOf(options, address);
  const proofs = new ProofVerifier(options, address.origin);
  const schemes: readonly Scheme[] = SCHEMES[options.dpop ?? 'allowed'];

  async function authenticate(
    request: AppRequest,
    response: AppResponse,
    scheme: Scheme,
    token: string,
  ): Promise<ResourceAuth> {
    if (!schemes.includes(scheme))
      throw new TokenFault('invalid_token', `This server takes no ${scheme} tokens.`);
    // An access key is for an app, and asking about it would count as a use.
    const read = kindOf(token) === 'accessKey' ? 'invalid' : await readAccessToken(policy, token);
    if (typeof read === 'string')
      throw new TokenFault('invalid_token', 'The token has ended, or is not for this resource.');
    if (scheme === 'DPoP') await proofs.verify(request, response, token, read);
    else if (read.isBound)
      throw new TokenFault('invalid_token', 'The token is bound to a key: send it with a proof.');

    const { claims } = read;
    const user = userOfToken(read.subject, claims);
    return {
      token,
      clientId: String(claims.client_id),
      scopes: user.scopes,
      expiresAt: Number(claims.exp),
      resource: new URL(address.id),
      extra: { user, claims },
    };
  }

  return async (request, response) => {
    forgetUser(request);
    const needed = scopesNeeded(options, request);
    const bound = dpopTokenOf(request);
    const token = bound ?? bearerOf(request);
    const scheme = bound === undefined ? 'Bearer' : 'DPoP';
    const refusal = (fault?: TokenFault, scopes = needed) => {
      exposeHeader(response, 'WWW-Authenticate');
      // The scheme that was tried goes first, and so carries the error.
      return challenge(schemes[1] === scheme ? schemes.toReversed() : schemes, fault, {
        scope: [...new Set(scopes)].join(' '),
        resource_metadata: address.metadataUrl,
      });
    };

    if (token === undefined) throw refusal();
    const auth = await authenticate(request, response, scheme, token).catch((error: unknown) => {
      throw error instanceof TokenFault ? refusal(error) : error;
    });
    if (!needed.every((scope) => grantsScope(auth.scopes, scope))) {
      // Clients ask for exactly what is named, and would lose what they have if it were left out.
      const held = auth.scopes.filter((scope) => SCOPE.accepts(scope));
      const fault = new TokenFault('insufficient_scope', 'The token lacks a scope for this.');
      throw refusal(fault, [...held, ...needed]);
    }
    setUser(request, auth.extra.user);
    // On Fastify, an MCP transport is given the raw request.
    for (const each of [request, rawOf(request)]) Object.assign(each, { auth });
  };
}
