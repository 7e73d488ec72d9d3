import { createRemoteJWKSet, errors, type JWTVerifyGetKey } from 'jose';
import { unavailable } from '../http/refusal.js';
import { callPostern, TIMEOUT } from './call-postern.js';

export interface Provider {
  issuer: string;
  endpoints: Record<Endpoint, string>;
  keys: JWTVerifyGetKey;
}

export type Endpoint = 'authorization' | 'token' | 'introspection' | 'revocation' | 'logout';

/** How long a withdrawn key is still believed, and how long JWTs verify while Postern is away. */
const KEYS_MAX_AGE = 300_000;
/** An unknown `kid` fetches the keys again, at most this often. */
const KEYS_COOLDOWN = 1000;

const providers = new Map<string, Promise<Provider>>();

function withoutSlash(address: string): string {
  return address.replace(/\/$/, '');
}

function keysAt(address: string): JWTVerifyGetKey {
  const keys = createRemoteJWKSet(new URL(address), {
    timeoutDuration: TIMEOUT,
    cacheMaxAge: KEYS_MAX_AGE,
    cooldownDuration: KEYS_COOLDOWN,
  });
  return (header, token) =>
    keys(header, token).catch((error: unknown) => {
      const isFaultOfToken =
        error instanceof errors.JWKSNoMatchingKey ||
        error instanceof errors.JWKSMultipleMatchingKeys;
      throw isFaultOfToken ? error : unavailable(`Postern's keys could not be read at ${address}.`);
    });
}

async function load(base: string): Promise<Provider> {
  const url = `${base}/.well-known/openid-configuration`;
  const { status, body } = await callPostern(url);
  if (status !== 200) throw unavailable(`Postern answered ${status} at ${url}.`);
  const addressOf = (name: string): string => {
    const value = body[name];
    if (typeof value === 'string' && URL.canParse(value)) return value;
    throw unavailable(`The document at ${url} has no ${name}.`);
  };

  // OpenID Connect Discovery §4.3.
  const issuer = addressOf('issuer');
  if (withoutSlash(issuer) !== base)
    throw unavailable(`The server at ${base} calls itself ${issuer}. Use that as the issuer.`);
  return {
    issuer,
    keys: keysAt(addressOf('jwks_uri')),
    endpoints: {
      authorization: addressOf('authorization_endpoint'),
      token: addressOf('token_endpoint'),
      introspection: addressOf('introspection_endpoint'),
      revocation: addressOf('revocation_endpoint'),
      logout: addressOf('end_session_endpoint'),
    },
  };
}

/** Read at first need, so an app can start before Postern does. A failure is not remembered. */
export function discover(issuer: URL): Promise<Provider> {
  const base = withoutSlash(issuer.href);
  let provider = providers.get(base);
  if (!provider) {
    provider = load(base);
    providers.set(base, provider);
    provider.catch(() => providers.delete(base));
  }
  return provider;
}
