import { Injectable } from '@nestjs/common';
import { Refusal } from '../../platform/errors/refusal.js';
import { CurrentBrand } from '../../platform/pages/brand.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { FactorRepository } from '../../sessions/factor.repository.js';
import { User } from '../../users/user.entity.js';
import { ChallengeKind, Challenges, staleChallenge } from '../challenges/challenges.js';
import { NewTotp, TotpOffer } from './factor.dto.js';
import type { ProvedFactor } from './factors.service.js';
import { tidyCode } from './typed-code.js';

/** RFC 6238's parameters. The secret is in base 32. */
export interface TotpKey {
  secret: string;
  algorithm: string;
  digits: number;
  period: number;
}

export const KEY = new Seal<TotpKey>('totp key');
const ENROLMENT = new ChallengeKind<{ userId: string; key: TotpKey }>('totp enrolment');

/** The time step whose code this is. One step either way allows for a slow hand or clock. */
async function stepOf(key: TotpKey, typed: string): Promise<number | undefined> {
  const token = tidyCode(typed);
  if (!/^\d+$/.test(token)) return undefined;
  const { TOTP } = await import('otpauth');
  const totp = new TOTP(key);
  const timestamp = Date.now();
  const offset = totp.validate({ token, timestamp, window: 1 });
  return offset === null ? undefined : totp.counter({ timestamp }) + offset;
}

/** Time-based one-time codes. */
@Injectable()
export class AuthenticatorApps {
  constructor(
    private readonly factors: FactorRepository,
    private readonly challenges: Challenges,
    private readonly sealer: Sealer,
    private readonly brand: CurrentBrand,
  ) {}

  /** A new key, or with `challenge` the one offered before. Nothing is stored until it is proved. */
  async offer(user: User, challenge?: string): Promise<TotpOffer> {
    const { Secret, TOTP } = await import('otpauth');
    // Many apps ignore any other parameters.
    const key = challenge
      ? this.offered(user, challenge)
      : { secret: new Secret({ size: 20 }).base32, algorithm: 'SHA1', digits: 6, period: 30 };
    return {
      challenge: challenge ?? this.challenges.issue(ENROLMENT, { userId: user.id, key }),
      secret: key.secret,
      uri: new TOTP({
        ...key,
        issuer: this.brand.value.name.replaceAll(':', ' '),
        label: user.username,
      }).toString(),
    };
  }

  async prove(user: User, { challenge, code }: NewTotp): Promise<ProvedFactor> {
    const key = this.offered(user, challenge);
    const counter = await stepOf(key, code);
    if (counter === undefined) throw Refusal.field('code', 'factor.wrong_app_code');
    return {
      challenge,
      method: 'otp',
      fields: { kind: 'totp', sealedSecret: this.sealer.seal(KEY, key), counter },
    };
  }

  /** RFC 6238 §5.2: a code counts once. */
  async spend(userId: string, typed: string): Promise<boolean> {
    for (const factor of await this.factors.of(userId, 'totp')) {
      const key = this.sealer.open(KEY, factor.sealedSecret!);
      const step = key && (await stepOf(key, typed));
      if (step !== undefined) return this.factors.advance(factor, step);
    }
    return false;
  }

  private offered(user: User, challenge: string): TotpKey {
    const { userId, key } = this.challenges.open(ENROLMENT, challenge);
    if (userId !== user.id) throw staleChallenge();
    return key;
  }
}
