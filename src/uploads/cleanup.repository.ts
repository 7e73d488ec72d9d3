import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../platform/database/database.js';
import type { Usage } from './usages/own-usages.js';

export const CLEANUP_BATCH = 500;

// One statement, so that an upload is seen either as reserved or as stored.
const STRAYS = new Statement<{ id: string }>(`
  SELECT id FROM unnest($1::text[]) AS stored (id)
   WHERE NOT EXISTS (SELECT FROM uploads u WHERE u.id = stored.id::uuid)
     AND NOT EXISTS (SELECT FROM upload_reservations r WHERE r.id = stored.id::uuid)`);

@Injectable()
export class CleanupRepository {
  constructor(private readonly database: Database) {}

  /** A batch of the files that have waited to be linked for longer than `seconds`. */
  lockUnused(tx: EntityManager, seconds: number): Promise<string[]> {
    const isOld = `created_at < now() - interval '${seconds} seconds'`;
    return this.lock(tx, `usage_type IS NULL AND ${isOld}`);
  }

  /** A batch of the files whose entity is gone, or no longer wants them. */
  lockUnwanted(tx: EntityManager, usages: Usage[]): Promise<string[]> {
    const unwanted = usages.map(
      ({ name, wantedBy: [table, condition] }) =>
        `usage_type = '${name}' AND NOT EXISTS (SELECT FROM ${table} WHERE ${condition})`,
    );
    return this.lock(tx, unwanted.join(' OR '));
  }

  /** Those of the stored ids that no row knows. */
  async straysAmong(ids: string[]): Promise<string[]> {
    return (await this.database.run(STRAYS, [ids])).map(({ id }) => id);
  }

  private async lock(tx: EntityManager, condition: string): Promise<string[]> {
    const rows = await tx.query<{ id: string }[]>(`
      SELECT id FROM uploads WHERE adoption_key IS NULL AND (${condition})
      LIMIT ${CLEANUP_BATCH} FOR UPDATE SKIP LOCKED`);
    return rows.map(({ id }) => id);
  }
}
