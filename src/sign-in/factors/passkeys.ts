import { isIP } from 'node:net';
import { Injectable } from '@nestjs/common';
import type { AuthenticationResponseJSON, RegistrationResponseJSON } from '@simplewebauthn/server';
import { Issuer } from '../../platform/config/issuer.js';
import { Database } from '../../platform/database/database.js';
import { messageOf } from '../../platform/errors/system.error.js';
import { CurrentBrand } from '../../platform/pages/brand.js';
import { digest } from '../../platform/sealing/secrets.js';
import { User } from '../../users/user.entity.js';
import { ChallengeKind, Challenges, staleChallenge } from '../challenges/challenges.js';
import { FactorRepository } from '../../sessions/factor.repository.js';
import type { ProvedFactor } from './factors.service.js';
import { badPasskey, readPasskeyAnswer } from './passkey-answer.js';

/** Each holds the id of the user whom it is for. Null is for whoever has a passkey. */
const REGISTRATION = new ChallengeKind<string>('passkey registration');
const ASSERTION = new ChallengeKind<string | null>('passkey assertion');

/** COSE's numbers for EdDSA, ES256 and RS256. */
const ALGORITHMS = [-8, -7, -257];
const TIMEOUT_MS = 300_000;

/** WebAuthn allows 64 bytes, and a user's id can be longer. */
function handleOf(userId: string): string {
  return digest(userId).toString('base64url');
}

/** RFC 8176: a key that is synced between devices is not bound to hardware. */
function methodOf(deviceType: string): string {
  return deviceType === 'singleDevice' ? 'hwk' : 'swk';
}

/** The library throws for every answer that it refuses, in words that may quote the challenge. */
async function verified<T extends { verified: boolean }>(
  check: Promise<T>,
): Promise<T & { verified: true }> {
  const result = await check.catch((error: unknown) => {
    throw badPasskey(messageOf(error).split('"')[0]!.slice(0, 200));
  });
  if (!result.verified) throw badPasskey('the signature is wrong');
  return { ...result, verified: true };
}

/** WebAuthn. The options are in the JSON form that `assets/passkey.js` reads. */
@Injectable()
export class Passkeys {
  private readonly rpId: string;

  constructor(
    private readonly database: Database,
    private readonly factors: FactorRepository,
    private readonly challenges: Challenges,
    private readonly issuer: Issuer,
    private readonly brand: CurrentBrand,
  ) {
    this.rpId = new URL(issuer.id).hostname;
  }

  /** Browsers bind a passkey to a host name, never to an IP address. */
  get arePossible(): boolean {
    return !isIP(this.rpId) && !this.rpId.startsWith('[');
  }

  async creationOptions(user: User): Promise<object> {
    return {
      challenge: this.challenges.issue(REGISTRATION, user.id),
      rp: { id: this.rpId, name: this.brand.value.name },
      user: { id: handleOf(user.id), name: user.username, displayName: user.name ?? user.username },
      pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
      excludeCredentials: await this.credentialsOf(user.id),
      authenticatorSelection: { residentKey: 'preferred', userVerification: 'preferred' },
      attestation: 'none',
      timeout: TIMEOUT_MS,
    };
  }

  /** For a passkey as the only step: the device must check its PIN or fingerprint. */
  signInOptions(): object {
    return this.requestOptions(null, 'required');
  }

  /** For a passkey as the second step. Undefined when the user has none. */
  async secondStepOptions(userId: string): Promise<object | undefined> {
    const allowCredentials = await this.credentialsOf(userId);
    return allowCredentials.length > 0
      ? { ...this.requestOptions(userId, 'discouraged'), allowCredentials }
      : undefined;
  }

  async prove(user: User, json: string): Promise<ProvedFactor> {
    const { credential, challenge, transports } = readPasskeyAnswer(json);
    if (this.challenges.open(REGISTRATION, challenge) !== user.id) throw staleChallenge();
    const { verifyRegistrationResponse } = await import('@simplewebauthn/server');
    const { registrationInfo: info } = await verified(
      verifyRegistrationResponse({
        ...this.expectations(challenge),
        response: credential as RegistrationResponseJSON,
        requireUserVerification: false,
        supportedAlgorithmIDs: ALGORITHMS,
      }),
    );
    if (info.credential.id !== credential.id) throw badPasskey('the answer names two credentials');
    const { publicKey, counter } = info.credential;
    return {
      challenge,
      method: methodOf(info.credentialDeviceType),
      fields: {
        kind: 'passkey',
        credentialId: credential.id,
        publicKey: Buffer.from(publicKey),
        transports,
        counter,
      },
    };
  }

  /** Whose passkey has signed, and its `amr` value. `userId` is the one that the options were for. */
  async verify(json: string, userId: string | null): Promise<{ userId: string; method: string }> {
    const { credential, challenge, userHandle } = readPasskeyAnswer(json);
    if (this.challenges.open(ASSERTION, challenge) !== userId) throw staleChallenge();
    const factor = await this.factors.findPasskey(credential.id);
    if (!factor || factor.userId !== (userId ?? factor.userId)) throw badPasskey('no such passkey');
    if (userHandle && userHandle !== handleOf(factor.userId))
      throw badPasskey('the user handle is wrong');

    const { verifyAuthenticationResponse } = await import('@simplewebauthn/server');
    const { authenticationInfo: info } = await verified(
      verifyAuthenticationResponse({
        ...this.expectations(challenge),
        response: credential as AuthenticationResponseJSON,
        credential: {
          id: credential.id,
          publicKey: new Uint8Array(factor.publicKey!),
          counter: factor.counter,
        },
        requireUserVerification: userId === null,
      }),
    );
    await this.database.transaction(async (tx) => {
      await this.challenges.spend(tx, challenge);
      if (!(await this.factors.advance(factor, info.newCounter, tx)))
        throw badPasskey('the signature count went back');
    });
    return { userId: factor.userId, method: methodOf(info.credentialDeviceType) };
  }

  private requestOptions(userId: string | null, userVerification: string): object {
    return {
      challenge: this.challenges.issue(ASSERTION, userId),
      rpId: this.rpId,
      userVerification,
      timeout: TIMEOUT_MS,
    };
  }

  private expectations(expectedChallenge: string) {
    return { expectedChallenge, expectedOrigin: this.issuer.origin, expectedRPID: this.rpId };
  }

  private async credentialsOf(userId: string): Promise<object[]> {
    const passkeys = await this.factors.of(userId, 'passkey');
    return passkeys.map(({ credentialId: id, transports }) => ({
      type: 'public-key',
      id,
      transports,
    }));
  }
}
