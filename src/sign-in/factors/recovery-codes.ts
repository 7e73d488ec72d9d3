import { randomInt } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Database } from '../../platform/database/database.js';
import { digest } from '../../platform/sealing/secrets.js';
import { RecoveryCode } from '../../sessions/factor.entity.js';
import { tidyCode } from './typed-code.js';

const COUNT = 10;
/** Crockford's base 32. Twenty-four of these are 120 bits, too many to guess from a stolen hash. */
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';

function newCode(): string {
  const group = () =>
    Array.from({ length: 4 }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
  return Array.from({ length: 6 }, group).join('-');
}

/** Letters that look like digits are read as those digits. */
function hashOf(typed: string): Buffer {
  return digest(tidyCode(typed).replaceAll('o', '0').replace(/[il]/g, '1'));
}

/** Codes on paper, each of which stands in for a second factor once. */
@Injectable()
export class RecoveryCodes {
  constructor(
    @InjectRepository(RecoveryCode) private readonly codes: Repository<RecoveryCode>,
    private readonly database: Database,
    private readonly audit: AuditLog,
  ) {}

  left(userId: string): Promise<number> {
    return this.codes.countBy({ userId });
  }

  async replace(tx: EntityManager, userId: string): Promise<string[]> {
    const codes = Array.from({ length: COUNT }, newCode);
    await this.clear(tx, userId);
    await tx.insert(
      RecoveryCode,
      codes.map((code) => ({ userId, codeHash: hashOf(code) })),
    );
    return codes;
  }

  async clear(tx: EntityManager, userId: string): Promise<void> {
    await tx.delete(RecoveryCode, { userId });
  }

  spend(actor: Actor, userId: string, typed: string): Promise<boolean> {
    return this.database.transaction(async (tx) => {
      const { affected } = await tx.delete(RecoveryCode, { userId, codeHash: hashOf(typed) });
      if (affected) await this.audit.record(tx, actor, 'user.recovery_code_used', userId);
      return Boolean(affected);
    });
  }
}
