import { isConfidential } from '../../clients/client.entity.js';
import type { LiveClient } from '../../clients/client.repository.js';
import { OAuthError } from '../../platform/errors/oauth.error.js';
import type { Parameters } from '../../platform/http/parameters.js';
import { s256, VERIFIER } from '../../tokens/grants/pkce.js';

function refuse(description: string): never {
  throw new OAuthError('invalid_request', description);
}

/** RFC 7636 §4.4. Returns the challenge in S256 form, or null for a request that needs none. */
export function checkPkce(client: LiveClient, parameters: Parameters): string | null {
  const challenge = parameters.optional('code_challenge');
  const method = parameters.optional('code_challenge_method');
  if (challenge === undefined) {
    // A public client has no secret, so PKCE is all that binds its code.
    if (client.requirePkce || !isConfidential(client))
      refuse('Code challenge required: send code_challenge with code_challenge_method=S256.');
    return method === undefined
      ? null
      : refuse('A code_challenge_method was sent without a code_challenge.');
  }
  if (method === 'S256') {
    // Some clients leave base64's padding on.
    const [, unpadded] = /^([\w-]{43})=?$/.exec(challenge) ?? [];
    return (
      unpadded ??
      refuse('An S256 code_challenge must be 43 base64url characters: the SHA-256 of the verifier.')
    );
  }
  // §4.3: without a method, the challenge is plain.
  if ((method ?? 'plain') !== 'plain' || !client.allowPlainPkce)
    refuse('The code_challenge_method must be S256.');
  return VERIFIER.test(challenge)
    ? s256(challenge)
    : refuse('A plain code_challenge must be 43 to 128 letters, digits and - . _ ~.');
}
