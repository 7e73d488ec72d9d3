import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Refusal } from '../../platform/errors/refusal.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { epochSeconds } from '../../platform/time.js';
import { SpentChallenges } from './spent-challenge.repository.js';

const LIFETIME = 1800;

/** One use of challenges, and what each of them holds. */
export class ChallengeKind<T> extends Seal<{ value: T; until: number }> {}

export function staleChallenge(): Refusal {
  return new Refusal('invalid', 'form.stale');
}

/** Sealed values that count once. Only answered ones are stored, so visitors fill no table. */
@Injectable()
export class Challenges {
  constructor(
    private readonly spent: SpentChallenges,
    private readonly sealer: Sealer,
  ) {}

  issue<T>(kind: ChallengeKind<T>, value: T): string {
    return this.sealer.seal(kind, { value, until: epochSeconds() + LIFETIME });
  }

  open<T>(kind: ChallengeKind<T>, challenge: string): T {
    const opened = this.sealer.open(kind, challenge);
    if (!opened || opened.until < epochSeconds()) throw staleChallenge();
    return opened.value;
  }

  /** Only one caller wins. */
  async spend(tx: EntityManager, challenge: string): Promise<void> {
    if (!(await this.spent.spend(challenge, LIFETIME, tx))) throw staleChallenge();
  }
}
