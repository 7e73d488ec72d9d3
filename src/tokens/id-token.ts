import type { TimedClaims } from './keys/jwts.js';

/** The `acr` of a sign-in with one factor, the only kind there is. */
export const SINGLE_FACTOR = '1';

export interface IdTokenClaims extends TimedClaims {
  sub: string;
  aud: string;
  auth_time: number;
  acr: string;
  amr: string[];
  sid?: string;
  nonce?: string;
  at_hash: string;
}
