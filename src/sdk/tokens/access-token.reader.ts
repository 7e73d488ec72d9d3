import { jwtVerify, type JWTVerifyGetKey } from 'jose';
import type { Json } from '../connection/call-postern.js';
import type { Provider } from '../connection/discovery.js';
import type { PosternClient } from '../connection/postern.client.js';
import { textOf } from '../connection/text-of.js';
import { Unavailable } from '../http/refusal.js';
import { kindOf } from '../session/find-token.js';

export interface TokenPolicy {
  provider(): Promise<Provider>;
  /** The confidential client that may introspect. Without one, only JWTs can be read. */
  introspector: PosternClient | undefined;
  /** Ask about JWTs too. */
  alwaysIntrospect: boolean;
  isForUs(claims: Json, issuer: string): boolean;
}

export interface AccessToken {
  subject: string;
  claims: Json;
  /** RFC 7800: a token that is bound to a key is worth nothing without proof of that key. */
  isBound: boolean;
  /** RFC 9449 §6: the thumbprint of that key, if the binding is by DPoP. */
  thumbprint: string | undefined;
}

/** Each client in Postern chooses one of them. */
const ALGORITHMS = ['RS256', 'PS256', 'ES256', 'EdDSA'];

/** RFC 9068 §4. `typ` keeps out ID tokens and logout tokens, which the same key signs. */
async function verifyJwt(policy: TokenPolicy, token: string): Promise<Json | undefined> {
  const checks = { typ: 'at+jwt', algorithms: ALGORITHMS, requiredClaims: ['exp'] };
  const keys: JWTVerifyGetKey = async (header, input) =>
    (await policy.provider()).keys(header, input);
  try {
    return (await jwtVerify(token, keys, checks)).payload;
  } catch (error) {
    if (error instanceof Unavailable) throw error;
    return undefined;
  }
}

async function accept(policy: TokenPolicy, claims: Json): Promise<AccessToken | 'invalid'> {
  const { issuer } = await policy.provider();
  const subject = textOf(claims.sub);
  if (!subject || claims.iss !== issuer || !policy.isForUs(claims, issuer)) return 'invalid';
  return {
    subject,
    claims,
    isBound: claims.cnf !== undefined || textOf(claims.token_type)?.toLowerCase() === 'dpop',
    thumbprint: textOf((claims.cnf as Json | null | undefined)?.jkt),
  };
}

/** Reads a JWT, an opaque token or an access key. The caller must still honour `isBound`. */
export async function readAccessToken(
  policy: TokenPolicy,
  token: string,
): Promise<AccessToken | 'invalid' | 'inactive'> {
  const kind = kindOf(token);
  let signed: Json | undefined;
  if (kind === 'jwt') {
    signed = await verifyJwt(policy, token);
    const accepted = signed ? await accept(policy, signed) : 'invalid';
    if (accepted === 'invalid' || !policy.alwaysIntrospect) return accepted;
  }
  if (!kind || !policy.introspector) return 'invalid';
  const current = await policy.introspector.introspect(token);
  // A binding in the token itself holds, whatever introspection leaves out.
  return current
    ? accept(policy, signed?.cnf ? { ...current, cnf: signed.cnf } : current)
    : 'inactive';
}
