import { Injectable } from '@nestjs/common';
import { calculateJwkThumbprint, EmbeddedJWK, jwtVerify } from 'jose';
import {
  type ClientRequest,
  routeOfRequest,
} from '../../clients/authentication/client-authenticator.js';
import { Client } from '../../clients/client.entity.js';
import { CLOCK_SKEW, problemOf } from '../../clients/keys/client-signatures.js';
import { algorithmsFor, CLIENT_ALGORITHMS } from '../../clients/keys/key-set.js';
import { Settings } from '../../platform/config/settings.js';
import { errorDescription, OAuthError } from '../../platform/errors/oauth.error.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { epochSeconds } from '../../platform/time.js';
import { SpentChallenges } from '../../sign-in/challenges/spent-challenge.repository.js';
import { s256 } from '../grants/pkce.js';

/** In seconds. */
const MAX_AGE = 300;
const NONCE_STEP = 60;
const NONCE_LIFETIME = 600;
const MAX_LENGTH = 8192;

const NONCE = new Seal<number>('dpop nonce', { stable: true });

/** A proof that has passed every check but that for replay. */
export interface Proof {
  /** The RFC 7638 thumbprint of its key. */
  key: string;
  id: string;
  algorithm: string;
}

/** RFC 9449 §7.1: at a protected route, a refusal is a challenge. */
export function dpopError(
  code: 'invalid_dpop_proof' | 'use_dpop_nonce' | 'invalid_token',
  description: string,
  isProtected: boolean,
  nonce?: string,
): OAuthError {
  if (!isProtected) return new OAuthError(code, description, { nonce });
  const challenge = `DPoP realm="Postern", error="${code}", error_description="${errorDescription(description)}", algs="${CLIENT_ALGORITHMS.join(' ')}"`;
  return new OAuthError(code, description, { nonce, challenge }, 'unauthenticated');
}

/** RFC 9449 §4.3: without query and fragment, and normalised. */
function addressOf(uri: unknown): string | undefined {
  const url = typeof uri === 'string' ? URL.parse(uri) : null;
  return url ? url.origin + url.pathname : undefined;
}

/** Checks the `DPoP` header. Its nonce is the sealed time, so any replica knows any other's. */
@Injectable()
export class DpopProofs {
  constructor(
    private readonly spent: SpentChallenges,
    private readonly sealer: Sealer,
    private readonly settings: Settings,
  ) {}

  /** RFC 9449 §4.3. Undefined for a request without a proof. */
  async read(request: ClientRequest, accessToken?: string): Promise<Proof | undefined> {
    const { dpop } = request.headers;
    if (!dpop) return undefined;
    const isProtected = accessToken !== undefined;
    const refuse = (problem: string): never => {
      throw dpopError('invalid_dpop_proof', `The DPoP proof ${problem}.`, isProtected);
    };
    if (typeof dpop !== 'string' || dpop.length > MAX_LENGTH || dpop.includes(','))
      return refuse(`must be one JWT of at most ${MAX_LENGTH} characters`);

    const { payload, protectedHeader } = await jwtVerify(dpop, EmbeddedJWK, {
      typ: 'dpop+jwt',
      algorithms: CLIENT_ALGORITHMS,
      requiredClaims: ['jti', 'htm', 'htu', 'iat'],
      clockTolerance: CLOCK_SKEW,
    }).catch((error: unknown) => refuse(problemOf(error, CLIENT_ALGORITHMS)));

    const { jti, htm, htu, iat, ath, nonce } = payload;
    const address = addressOf(this.settings.issuer.url(routeOfRequest(request)));
    const age = epochSeconds() - iat!;
    if (typeof jti !== 'string' || jti === '') return refuse('has no jti');
    if (htm !== request.method) refuse(`must have the htm ${request.method}`);
    if (addressOf(htu) !== address) refuse(`must have the htu ${address}`);
    if (age > MAX_AGE || age < -CLOCK_SKEW)
      refuse("has an iat that is not now: check the client's clock");
    if (isProtected && ath !== s256(accessToken))
      refuse("must have the access token's hash as ath");
    if (this.settings.dpopNonces) this.checkNonce(nonce, isProtected);

    const key = await calculateJwkThumbprint(protectedHeader.jwk!).catch(() =>
      refuse('has a malformed jwk'),
    );
    return { key, id: jti, algorithm: protectedHeader.alg };
  }

  /** For a caller that is known by now, so that strangers fill no table. */
  async spend(proof: Proof, client: Pick<Client, 'fapi2'>, isProtected = false): Promise<void> {
    const algorithms = algorithmsFor(client);
    const refuse = (problem: string) =>
      dpopError('invalid_dpop_proof', `The DPoP proof ${problem}.`, isProtected);
    if (!algorithms.includes(proof.algorithm))
      throw refuse(`must be signed with ${algorithms.join(', ')}`);
    if (!(await this.spent.spend(`dpop ${proof.key} ${proof.id}`, MAX_AGE + CLOCK_SKEW)))
      throw refuse('was used before: each needs a new jti');
  }

  /** RFC 9449 §8: proofs cannot be made far ahead by whoever has the key for a moment. */
  private checkNonce(nonce: unknown, isProtected: boolean): void {
    const now = epochSeconds();
    const issued = typeof nonce === 'string' ? this.sealer.open(NONCE, nonce) : undefined;
    if (issued !== undefined && issued + NONCE_LIFETIME > now) return;
    throw dpopError(
      'use_dpop_nonce',
      'Send the request again, with the DPoP-Nonce header of this reply as the nonce of its proof.',
      isProtected,
      this.sealer.seal(NONCE, now - (now % NONCE_STEP)),
    );
  }
}
