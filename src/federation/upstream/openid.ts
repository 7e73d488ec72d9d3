import { createLocalJWKSet, type JSONWebKeySet, jwtVerify } from 'jose';
import { messageOf } from '../../platform/errors/system.error.js';
import { upstreamUrlProblem } from '../providers/provider.dto.js';
import { Provider } from '../providers/provider.entity.js';
import type { Endpoints, Json, Redemption } from './dialect.js';
import { bearerOf, invalidAnswer, objectFrom, publicDocument } from './upstream-calls.js';
import { isTrue, profileFrom, textOf, UpstreamProfile } from './upstream-profile.js';

const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];
const CLOCK_TOLERANCE = 60;

function endpointIn(document: Json, name: string): string | undefined {
  const url = textOf(document[name]);
  const problem = url && upstreamUrlProblem(url);
  if (problem) throw invalidAnswer(`discovery's ${name} ${problem}`);
  return url;
}

/** OpenID Connect Discovery §4. A provider whose endpoints are all given by hand is not asked. */
export async function discover(
  provider: Provider,
  issuer: string,
  isExpected = (found: string) => found === issuer,
): Promise<Endpoints> {
  if (provider.authorizationEndpoint && provider.tokenEndpoint && provider.jwksUri)
    return {
      issuer,
      authorization: provider.authorizationEndpoint,
      token: provider.tokenEndpoint,
      authMethod: 'basic',
    };

  const document = await publicDocument(
    'discovery',
    `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`,
  );
  const found = textOf(document.issuer) ?? '';
  if (!isExpected(found))
    throw invalidAnswer(
      `discovery names the issuer "${found.slice(0, 200)}", and the setting is "${issuer}"`,
    );
  const [authorization, token] = [
    endpointIn(document, 'authorization_endpoint'),
    endpointIn(document, 'token_endpoint'),
  ];
  if (!authorization || !token) throw invalidAnswer('discovery lacks an endpoint');
  const methods = [document.token_endpoint_auth_methods_supported].flat();
  return {
    issuer: found,
    authorization,
    token,
    userinfo: endpointIn(document, 'userinfo_endpoint'),
    jwks: endpointIn(document, 'jwks_uri'),
    authMethod:
      methods.includes('client_secret_post') && !methods.includes('client_secret_basic')
        ? 'post'
        : 'basic',
    promisesIss: document.authorization_response_iss_parameter_supported === true,
  };
}

/** OpenID Connect Core §3.1.3.7. `issuersOf` gives what this token's `iss` may be. */
export async function verifiedClaims(
  { provider, endpoints, tokens, nonce }: Redemption,
  issuersOf: (claims: Json) => string[] = () => [endpoints.issuer],
): Promise<Json> {
  if (typeof tokens.id_token !== 'string')
    throw invalidAnswer('the token endpoint sent no ID token');
  if (!endpoints.jwks) throw invalidAnswer('discovery names no keys');
  const keys = await publicDocument('the keys', endpoints.jwks);
  let claims: Json;
  try {
    const checks = {
      audience: provider.clientId,
      algorithms: ALGORITHMS,
      clockTolerance: CLOCK_TOLERANCE,
      requiredClaims: ['sub', 'exp', 'iat'],
    };
    claims = (
      await jwtVerify(tokens.id_token, createLocalJWKSet(keys as unknown as JSONWebKeySet), checks)
    ).payload;
  } catch (error) {
    throw invalidAnswer(`the ID token: ${messageOf(error)}`);
  }
  if (!issuersOf(claims).includes(claims.iss as string))
    throw invalidAnswer('the ID token has another issuer');
  if (claims.nonce !== nonce) throw invalidAnswer('the ID token has another nonce');
  const party = claims.azp ?? ([claims.aud].flat().length > 1 ? undefined : provider.clientId);
  if (party !== provider.clientId) throw invalidAnswer('the ID token was issued to another party');
  return claims;
}

/** Many providers keep the profile out of the ID token. */
export async function withUserinfo({ endpoints, tokens }: Redemption, claims: Json): Promise<Json> {
  if (!endpoints.userinfo) return claims;
  const more = await objectFrom('userinfo', endpoints.userinfo, bearerOf(tokens));
  if (more.sub !== claims.sub) throw invalidAnswer('userinfo is about another subject');
  // An address and its mark count only as a pair.
  const email = textOf(more.email) ?? claims.email;
  const [marked] = [more, claims].filter(
    (source) => textOf(source.email) === textOf(email) && (source.email_verified ?? null) !== null,
  );
  return { ...claims, ...more, email, email_verified: marked?.email_verified };
}

export function standardProfile(prefix: string, claims: Json): UpstreamProfile {
  const { sub: id, email, picture, email_verified } = claims;
  const name =
    textOf(claims.name) ??
    ([claims.given_name, claims.family_name].flatMap((part) => textOf(part) ?? []).join(' ') ||
      claims.preferred_username);
  return profileFrom(
    prefix,
    { id, name, email, picture, emailVerified: isTrue(email_verified) },
    claims,
  );
}
