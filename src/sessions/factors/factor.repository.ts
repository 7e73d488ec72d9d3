import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { isMultiFactor } from '../../access/assurance.js';
import { Database, Statement } from '../../platform/database/database.js';
import { roleNeedsSecondFactorSql } from '../../users/roles/second-factor-rule.js';
import { Factor } from './factor.entity.js';

const STANDING = new Statement<Standing>(`
  SELECT EXISTS (SELECT FROM factors WHERE user_id = $1) AS enrolled,
         ${roleNeedsSecondFactorSql('$1')} AS required`);

// WebAuthn §6.1.1: an authenticator that keeps no count always sends 0.
const ADVANCE = new Statement(`
  UPDATE factors SET counter = $2, last_used_at = now()
   WHERE id = $1 AND (counter < $2 OR counter = 0 AND $2 = 0)
  RETURNING 1`);

export interface Standing {
  /** The user has a factor, and so is asked for it at every sign-in. */
  enrolled: boolean;
  /** One of the user's roles requires one. */
  required: boolean;
}

@Injectable()
export class FactorRepository {
  constructor(private readonly database: Database) {}

  of(userId: string, kind?: Factor['kind'], manager = this.database.manager): Promise<Factor[]> {
    return manager.find(Factor, {
      where: { userId, ...(kind && { kind }) },
      order: { createdAt: 'ASC' },
    });
  }

  findPasskey(credentialId: string): Promise<Factor | null> {
    return this.database.manager.findOneBy(Factor, { credentialId });
  }

  async standingOf(userId: string, tx?: EntityManager): Promise<Standing> {
    return (await this.database.run(STANDING, [userId], tx))[0]!;
  }

  /** Whether a sign-in by these methods has yet to show a second factor. */
  async isDue(userId: string, amr: string[], tx?: EntityManager): Promise<boolean> {
    if (isMultiFactor(amr)) return false;
    const { enrolled, required } = await this.standingOf(userId, tx);
    return enrolled || required;
  }

  /** False when this count has been reached before, or the factor is gone. */
  async advance({ id }: Factor, counter: number, tx?: EntityManager): Promise<boolean> {
    return (await this.database.run(ADVANCE, [id, counter], tx)).length > 0;
  }
}
