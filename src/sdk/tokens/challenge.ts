import { Refusal } from '../http/refusal.js';

export type Scheme = 'Bearer' | 'DPoP';

export type ChallengeParameters = Record<string, string | undefined>;

export type TokenError =
  'invalid_token' | 'insufficient_scope' | 'invalid_dpop_proof' | 'use_dpop_nonce';

/** `Ed25519` is the newer name of `EdDSA`, and clients use both. */
export const PROOF_ALGORITHMS = ['ES256', 'PS256', 'RS256', 'EdDSA', 'Ed25519'];

/** What is wrong with a token or its proof. The text is for the client's developer. */
export class TokenFault extends Error {
  constructor(
    readonly code: TokenError,
    description: string,
  ) {
    super(description);
  }
}

/** RFC 9110 §11.6.1. */
export function challengeOf(scheme: Scheme, parameters: ChallengeParameters = {}): string {
  const algs = scheme === 'DPoP' ? PROOF_ALGORITHMS.join(' ') : undefined;
  const pairs = Object.entries({ ...parameters, algs }).flatMap(([name, value]) =>
    value ? `${name}="${value.replaceAll(/["\\]/g, '\\$&')}"` : [],
  );
  return `${scheme} ${pairs.join(', ')}`.trim();
}

/**
 * RFC 6750 §3 and RFC 9449 §7.2: one challenge for each scheme. Only the first carries the error,
 * and there is none when no token was sent.
 */
export function challenge(
  schemes: readonly Scheme[],
  fault: TokenFault | undefined,
  parameters: ChallengeParameters = {},
): Refusal {
  const error = fault && { error: fault.code, error_description: fault.message };
  const challenges = schemes.map((scheme, index) =>
    challengeOf(scheme, { ...(index === 0 && error), ...parameters }),
  );
  return new Refusal(
    fault?.code === 'insufficient_scope' ? 403 : 401,
    error ?? { error: 'unauthorized', error_description: 'An access token is required.' },
    { 'www-authenticate': challenges.join(', '), 'cache-control': 'no-store' },
  );
}
