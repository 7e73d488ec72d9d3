import { PosternClient } from '../connection/postern.client.js';
import { addressSetting, requiredSetting } from '../connection/settings.js';
import { ProofVerifier } from '../dpop/proof.verifier.js';
import { readAccessToken, type TokenPolicy } from '../tokens/access-token.reader.js';
import { challenge, TokenFault } from '../tokens/challenge.js';
import type { Credential } from './credential.js';
import { dpopTokenOf, findToken, kindOf } from './find-token.js';
import type { SessionOptions } from './session.check.js';
import { userOfAccessKey, userOfToken } from './session-user.js';

function policyOf(options: SessionOptions): TokenPolicy {
  const postern = new PosternClient(options);
  if (options.accessKey || options.enableBlacklist) requiredSetting(options, 'clientSecret');
  return {
    provider: () => postern.provider(),
    introspector: postern.isConfidential ? postern : undefined,
    alwaysIntrospect: options.enableBlacklist ?? false,
    // Every app's tokens have the issuer as their audience; `client_id` tells them apart.
    isForUs: (claims, issuer) =>
      [claims.aud].flat().includes(issuer) && claims.client_id === postern.clientId,
  };
}

/** Login tokens and access keys, which arrive in the same places. */
export function tokenCredential(options: SessionOptions): Credential {
  const { loginToken = true, accessKey = false, enableBlacklist, dpop } = options;
  const policy = policyOf(options);

  return async (request) => {
    const token = findToken(request);
    if (token === undefined) return undefined;
    const isKey = kindOf(token) === 'accessKey';
    if (!(isKey ? accessKey : loginToken)) return undefined;
    const invalid = { invalid: isKey ? 'access key' : 'login token' } as const;
    if (dpop === 'required' && !isKey) return invalid;

    const read = await readAccessToken(policy, token);
    if (read === 'inactive' && enableBlacklist) return { blocked: true };
    if (typeof read === 'string' || read.isBound) return invalid;
    return { user: (isKey ? userOfAccessKey : userOfToken)(read.subject, read.claims) };
  };
}

/** A login token with its proof. It refuses in any mode, since the client must learn the nonce. */
export function boundTokenCredential(options: SessionOptions): Credential {
  const policy = policyOf(options);
  const proofs = new ProofVerifier(options, addressSetting(options, 'appUrl').origin);

  return async (request, response) => {
    const token = dpopTokenOf(request);
    if (token === undefined) return undefined;
    try {
      const read = await readAccessToken(policy, token);
      if (typeof read === 'string')
        throw new TokenFault('invalid_token', 'The token is not valid for this app.');
      await proofs.verify(request, response, token, read);
      return { user: userOfToken(read.subject, read.claims) };
    } catch (error) {
      throw error instanceof TokenFault ? challenge(['DPoP'], error) : error;
    }
  };
}
