import { digest } from '../../platform/sealing/secrets.js';

/** RFC 7636 §4.1: a verifier, and so also a plain challenge. */
export const VERIFIER = /^[\w.~-]{43,128}$/;

/** git-credential-oauth before 0.11, which Debian 12 has, makes its verifier in plain base64. */
export const ACCEPTED_VERIFIER = /^[\w.~+/=-]{43,128}$/;

export function s256(verifier: string): string {
  return digest(verifier).toString('base64url');
}
