import type { EntityManager } from 'typeorm';
import { Database, Statement } from '../../platform/database/database.js';
import { Region } from './region.entity.js';

const SKIP_PAST = new Statement(`
  SELECT setval(sequence, greatest($1, nextval(sequence)))
  FROM pg_get_serial_sequence('regions', 'id') AS sequence`);

/**
 * Adds a region under a chosen number, which no later one may get: apps that still name a deleted
 * region would let the new one's members in. A sequence cannot be rolled back, so it moves last.
 */
export async function insertNumbered(
  database: Database,
  tx: EntityManager,
  region: Region,
): Promise<Region> {
  await tx.query('INSERT INTO regions (id, name) VALUES ($1, $2)', [region.id, region.name]);
  database.afterCommit(tx, async () => {
    await database.run(SKIP_PAST, [region.id]);
  });
  return region;
}
