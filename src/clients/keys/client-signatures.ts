import { Injectable } from '@nestjs/common';
import {
  createLocalJWKSet,
  createRemoteJWKSet,
  customFetch,
  errors,
  type JSONWebKeySet,
  jwtVerify,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  type JWTVerifyResult,
} from 'jose';
import { LRUCache } from 'lru-cache';
import { Settings } from '../../platform/config/settings.js';
import { callServer, type OutboundRequest } from '../../platform/http/outbound.js';
import { epochSeconds } from '../../platform/time.js';
import { Client, isOperators } from '../client.entity.js';
import type { LiveClient } from '../client.repository.js';
import { supplierOf } from '../documents/document-address.js';
import { algorithmsFor } from './key-set.js';

/** How far a client's clock may be ahead. FAPI 2.0 §5.3.2.1 asks for 10 to 60 seconds. */
export const CLOCK_SKEW = 30;

const KEYS_FRESH_MS = 300_000;
/** Anyone can send a JWT in a client's name, and must not make Postern flood its server. */
const PAUSE_MS = 5000;

/** Says what is wrong with a JWT, in words that follow its name. */
export class BadJwt extends Error {}

export function hasKeys({ jwks, jwksUri }: Pick<Client, 'jwks' | 'jwksUri'>): boolean {
  return jwks !== null || jwksUri !== null;
}

/** Checks what a client has signed: its assertions and its request objects. */
@Injectable()
export class ClientSignatures {
  private readonly keySets = new LRUCache<string, JWTVerifyGetKey>({ max: 500 });

  constructor(private readonly settings: Settings) {}

  /** Throws `BadJwt`. */
  async verify(
    client: LiveClient,
    jwt: string,
    checks: JWTVerifyOptions,
  ): Promise<JWTVerifyResult> {
    const options = { ...checks, algorithms: algorithmsFor(client), clockTolerance: CLOCK_SKEW };
    try {
      const verified = await verifyWithAny(jwt, this.keysOf(client), options);
      if ((verified.payload.iat ?? 0) <= epochSeconds() + CLOCK_SKEW) return verified;
    } catch (error) {
      throw new BadJwt(problemOf(error, options.algorithms), { cause: error });
    }
    throw new BadJwt("was issued in the future: check the client's clock");
  }

  private keysOf(client: LiveClient): JWTVerifyGetKey {
    const { jwks, jwksUri } = client;
    const suppliedBy =
      !jwksUri || isOperators(client) ? 'operator' : supplierOf(jwksUri, this.settings);
    const name = JSON.stringify([jwks, jwksUri, suppliedBy]);
    const keys =
      this.keySets.get(name) ??
      (jwksUri ? remoteKeys(jwksUri, suppliedBy) : createLocalJWKSet(jwks as JSONWebKeySet));
    this.keySets.set(name, keys);
    return keys;
  }
}

/** jose pauses only after a read that has succeeded, so the last reply is kept here, good or bad. */
function remoteKeys(url: string, suppliedBy: OutboundRequest['suppliedBy']): JWTVerifyGetKey {
  let last = { at: 0, reply: Promise.resolve(Buffer.alloc(0)) as Promise<Buffer> };
  const read = async () => {
    const headers = { accept: 'application/json' };
    const { status, body } = await callServer({ url, suppliedBy, headers, maxBytes: 65_536 });
    if (status !== 200) throw new Error(`Its jwks_uri answered ${status}.`);
    return body;
  };
  return createRemoteJWKSet(new URL(url), {
    cacheMaxAge: KEYS_FRESH_MS,
    cooldownDuration: PAUSE_MS,
    async [customFetch]() {
      if (last.at + PAUSE_MS <= Date.now()) last = { at: Date.now(), reply: read() };
      return new Response((await last.reply).toString());
    },
  });
}

/** Without a `kid`, several keys may fit, and jose leaves trying them to its caller. */
async function verifyWithAny(
  jwt: string,
  keys: JWTVerifyGetKey,
  options: JWTVerifyOptions,
): Promise<JWTVerifyResult> {
  try {
    return await jwtVerify(jwt, keys, options);
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    let tries = 0;
    for await (const key of error) {
      if (++tries > 10) break;
      try {
        return await jwtVerify(jwt, key, options);
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}

export function problemOf(error: unknown, algorithms: readonly string[]): string {
  if (error instanceof errors.JWTExpired) return "has expired: check the client's clock";
  if (error instanceof errors.JWTClaimValidationFailed)
    return error.reason === 'missing' ? `has no ${error.claim}` : `has a wrong ${error.claim}`;
  if (error instanceof errors.JOSEAlgNotAllowed)
    return `must be signed with ${algorithms.join(', ')}`;
  if (error instanceof errors.JWSInvalid || error instanceof errors.JWTInvalid)
    return 'is not a signed JWT';
  if (
    error instanceof errors.JWSSignatureVerificationFailed ||
    error instanceof errors.JWKSNoMatchingKey
  )
    return "is not signed with the client's key";
  return "cannot be checked, because the client's key is unreadable or too weak";
}
