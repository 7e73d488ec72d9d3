import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, In, IsNull, Repository } from 'typeorm';
import { Database, lock, Statement } from '../../platform/database/database.js';
import { Atom } from './atom.entity.js';

const PUT = new Statement(`
  INSERT INTO preference_atoms (id, user_id, domain_id, key, value, confidence, source,
                                written_by, client_id, created_at, updated_at)
  SELECT gen_random_uuid(), $1, $2, key, value, $4, $5, $6, $7, now(), now()
    FROM jsonb_each($3)
  ON CONFLICT (user_id, domain_id, key) DO UPDATE
     SET value = excluded.value, confidence = excluded.confidence, source = excluded.source,
         written_by = excluded.written_by, client_id = excluded.client_id, updated_at = now(),
         suppressed_at = NULL, suppression_reason = NULL`);

const ORDER = { domainId: 'ASC', key: 'ASC' } as const;

export type Place = Pick<Atom, 'userId' | 'domainId'>;
export type Provenance = Pick<Atom, 'confidence' | 'source' | 'writtenBy' | 'clientId'>;

@Injectable()
export class AtomRepository {
  constructor(
    @InjectRepository(Atom) private readonly atoms: Repository<Atom>,
    private readonly database: Database,
  ) {}

  /** Those that apps may see. */
  active(userId: string, domains: readonly { id: string }[]): Promise<Atom[]> {
    const domainId = In(domains.map(({ id }) => id));
    return this.atoms.find({ where: { userId, domainId, suppressedAt: IsNull() }, order: ORDER });
  }

  all(userId: string): Promise<Atom[]> {
    return this.atoms.find({ where: { userId }, order: ORDER });
  }

  find(userId: string, id: string): Promise<Atom | null> {
    return this.atoms.findOneBy({ userId, id });
  }

  /** Changes to one user's atoms run one after the other, so a merge reads what it replaces. */
  change<T>(userId: string, work: (tx: EntityManager) => Promise<T>): Promise<T> {
    return this.database.transaction(async (tx) => {
      await lock(tx, `preferences of ${userId}`);
      return work(tx);
    });
  }

  async put(
    tx: EntityManager,
    { userId, domainId }: Place,
    values: ReadonlyMap<string, unknown>,
    { confidence, source, writtenBy, clientId }: Provenance,
  ): Promise<void> {
    const json = JSON.stringify(Object.fromEntries(values));
    await this.database.run(
      PUT,
      [userId, domainId, json, confidence, source, writtenBy, clientId],
      tx,
    );
  }
}
