import { jwtVerify, type JWTVerifyGetKey } from 'jose';
import type { Json } from '../connection/call-postern.js';
import type { PosternClient } from '../connection/postern.client.js';
import { textOf } from '../connection/text-of.js';
import { Unavailable } from '../http/refusal.js';
import type { Credential } from './credential.js';
import { findToken, kindOf } from './find-token.js';
import { userOfAccessKey, userOfToken } from './session-user.js';

interface Accepted {
  loginToken: boolean;
  accessKey: boolean;
  enableBlacklist: boolean;
}

/** Postern signs with RS256. The others let it move on without a new release of every app. */
const ALGORITHMS = ['RS256', 'PS256', 'ES256', 'EdDSA'];

/** RFC 9068 §4. `typ` keeps out ID tokens and logout tokens, which the same key signs. */
async function verifyJwt(postern: PosternClient, token: string): Promise<Json | undefined> {
  const checks = { typ: 'at+jwt', algorithms: ALGORITHMS, requiredClaims: ['exp'] };
  const keys: JWTVerifyGetKey = async (header, input) =>
    (await postern.provider()).keys(header, input);
  try {
    return (await jwtVerify(token, keys, checks)).payload;
  } catch (error) {
    if (error instanceof Unavailable) throw error;
    return undefined;
  }
}

/** The subject, if the claims are those of a bearer token for this very app. */
async function subjectOf(postern: PosternClient, claims: Json): Promise<string | undefined> {
  const { issuer } = await postern.provider();
  // Every app's tokens have the issuer as their audience; `client_id` tells them apart.
  const isForThisApp =
    claims.iss === issuer &&
    [claims.aud].flat().includes(issuer) &&
    claims.client_id === postern.clientId;
  // RFC 7800: a token that is bound to a key is worth nothing without proof of that key.
  return isForThisApp && claims.cnf === undefined ? textOf(claims.sub) : undefined;
}

/** Login tokens and access keys, which arrive in the same places. */
export function tokenCredential(postern: PosternClient, accepted: Accepted): Credential {
  return async (request) => {
    const token = findToken(request);
    if (token === undefined) return undefined;
    const kind = kindOf(token);
    const isKey = kind === 'accessKey';
    if (!(isKey ? accepted.accessKey : accepted.loginToken)) return undefined;
    const invalid = { invalid: isKey ? 'access key' : 'login token' } as const;

    let claims: Json | undefined;
    if (kind === 'jwt') {
      claims = await verifyJwt(postern, token);
      if (!claims || !(await subjectOf(postern, claims))) return invalid;
    } else if (!kind || !postern.isConfidential) {
      return invalid;
    }
    if (!claims || accepted.enableBlacklist) claims = await postern.introspect(token);
    if (!claims) return accepted.enableBlacklist ? { blocked: true } : invalid;

    const did = await subjectOf(postern, claims);
    if (!did) return invalid;
    return { user: isKey ? userOfAccessKey(did, claims) : userOfToken(did, claims) };
  };
}
