import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Sweeper } from '../../platform/jobs/sweeper.js';
import { Seal, Sealer } from '../../platform/sealing/sealer.js';
import { digest } from '../../platform/sealing/secrets.js';
import { epochSeconds } from '../../platform/time.js';
import { phrase } from '../../platform/translations/translate.js';

const LIFETIME = 1800;

const SPEND = new Statement(`
  INSERT INTO spent_challenges (hash, expires_at) VALUES ($1, now() + make_interval(secs => $2))
  ON CONFLICT DO NOTHING
  RETURNING 1`);

/** One use of challenges, and what each of them holds. */
export class ChallengeKind<T> extends Seal<{ value: T; until: number }> {}

export function staleChallenge(): Refusal {
  return new Refusal(
    'invalid',
    phrase('This page was open for too long, or was sent twice. Please try again.'),
  );
}

/** Sealed values that count once. Only answered ones are stored, so visitors fill no table. */
@Injectable()
export class Challenges {
  constructor(
    private readonly database: Database,
    private readonly sealer: Sealer,
    sweeper: Sweeper,
  ) {
    sweeper.register('spent_challenges');
  }

  issue<T>(kind: ChallengeKind<T>, value: T): string {
    return this.sealer.seal(kind, { value, until: epochSeconds() + LIFETIME });
  }

  open<T>(kind: ChallengeKind<T>, challenge: string): T {
    const opened = this.sealer.open(kind, challenge);
    if (!opened || opened.until < epochSeconds()) throw staleChallenge();
    return opened.value;
  }

  /** Only one caller wins. The row outlasts the challenge, also by another replica's clock. */
  async spend(tx: EntityManager, challenge: string): Promise<void> {
    const spent = await this.database.run(SPEND, [digest(challenge), 2 * LIFETIME], tx);
    if (spent.length === 0) throw staleChallenge();
  }
}
