import { createHash } from 'node:crypto';
import { calculateJwkThumbprint, EmbeddedJWK, jwtVerify } from 'jose';
import { textOf } from '../connection/text-of.js';
import { CLOCK_SKEW, nowInSeconds } from '../signing/app-key.js';
import { PROOF_ALGORITHMS, TokenFault } from '../tokens/challenge.js';

/** The request that a proof must have been made for. */
export interface ProofTarget {
  method: string;
  origin: string;
  path: string;
  token: string;
}

export interface Proof {
  /** Of one size whatever the `jti`, and apart from those of every other key. */
  id: string;
  thumbprint: string;
  nonce: string | undefined;
}

/** In seconds. */
export const PROOF_LIFETIME = 60;
const MAX_LENGTH = 8192;
/** RFC 7518 §6. */
const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k'];

function invalid(description: string): TokenFault {
  return new TokenFault('invalid_dpop_proof', description);
}

function sha256(text: string): string {
  return createHash('sha256').update(text).digest('base64url');
}

/** RFC 3986 §6.2.2. Dot segments stay, since the app's router does not remove them. */
function normalPath(path: string): string {
  return path.replaceAll(/%[\da-f]{2}/gi, (escape) => {
    const character = String.fromCodePoint(Number.parseInt(escape.slice(1), 16));
    return /[\w.~-]/.test(character) ? character : escape.toUpperCase();
  });
}

export function namesTarget(htu: unknown, origin: string, path: string): boolean {
  const url = URL.parse(textOf(htu) ?? '');
  if (!url?.href.startsWith(`${origin}/`)) return false;
  return normalPath(url.pathname) === normalPath(path);
}

async function verifySignature(header: string) {
  try {
    const checks = { typ: 'dpop+jwt', algorithms: PROOF_ALGORITHMS };
    const { payload, protectedHeader } = await jwtVerify(header, EmbeddedJWK, checks);
    const { jwk = {} } = protectedHeader;
    return { claims: payload, jwk, thumbprint: await calculateJwkThumbprint(jwk) };
  } catch {
    throw invalid(
      'The proof must be a dpop+jwt, signed with one of algs by the public key in its jwk.',
    );
  }
}

/** RFC 9449 §4.3, but for the checks that need the token's claims or the server's state. */
export async function readProof(header: string | undefined, target: ProofTarget): Promise<Proof> {
  // Node joins repeated headers with a comma, so this refuses a second proof too.
  if (!header || header.length > MAX_LENGTH || !/^[\w-]+\.[\w-]+\.[\w-]+$/.test(header))
    throw invalid('Send one DPoP header, holding one signed JWT.');
  const { claims, jwk, thumbprint } = await verifySignature(header);
  if (PRIVATE_MEMBERS.some((name) => name in jwk)) throw invalid('The jwk holds a private key.');

  const jti = textOf(claims.jti);
  if (!jti) throw invalid('The proof has no jti.');
  if (claims.htm !== target.method) throw invalid('The htm is not the method of this request.');
  if (!namesTarget(claims.htu, target.origin, target.path))
    throw invalid('The htu is not the address of this request.');
  const age = nowInSeconds() - (claims.iat ?? 0);
  if (age > PROOF_LIFETIME || age < -CLOCK_SKEW)
    throw invalid(`The iat must be within the last ${PROOF_LIFETIME} seconds.`);
  if (claims.ath !== sha256(target.token)) throw invalid('The ath is not the hash of the token.');
  return { id: sha256(`${thumbprint} ${jti}`), thumbprint, nonce: textOf(claims.nonce) };
}
