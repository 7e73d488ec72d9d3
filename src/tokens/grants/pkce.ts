import { digest } from '../../platform/sealing/secrets.js';

/** RFC 7636 §4.1: a verifier, and so also a plain challenge. */
export const VERIFIER = /^[\w.~-]{43,128}$/;

export function s256(verifier: string): string {
  return digest(verifier).toString('base64url');
}
