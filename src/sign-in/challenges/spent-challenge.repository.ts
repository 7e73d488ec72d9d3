import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../../platform/database/database.js';
import { digest } from '../../platform/sealing/secrets.js';

/** A row outlasts its value, also by the clock of another replica. */
const SLACK = 300;

const SPEND = new Statement(`
  INSERT INTO spent_challenges (hash, expires_at) VALUES ($1, now() + make_interval(secs => $2))
  ON CONFLICT DO NOTHING
  RETURNING 1`);

/** Remembers values that count once, for every replica. */
@Injectable()
export class SpentChallenges {
  constructor(private readonly database: Database) {}

  /** True for one caller only. `lifetime` is how many more seconds the value would be accepted. */
  async spend(value: string, lifetime: number, tx?: EntityManager): Promise<boolean> {
    return (await this.database.run(SPEND, [digest(value), lifetime + SLACK], tx)).length > 0;
  }
}
