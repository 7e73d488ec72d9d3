import type { Database } from '../../platform/database/database.js';
import { OperatorError } from '../../platform/errors/refusal.js';
import type { LongTransaction } from '../transaction.repository.js';
import { hasRows, migrationsIn, tablesIn } from './backup.repository.js';

/** A server's first start makes a key, and every change by a command is audited. */
const SIGNS_OF_USE = ['signing_keys', 'users', 'clients', 'audit_events', 'uploads', 'pgboss.job'];

/** A database is empty with no tables, or with those that `migrate up` makes and never used. */
export async function checkEmpty(tx: LongTransaction, database: Database): Promise<void> {
  const refuse = (detail: string) => {
    const where = database.isEmbedded
      ? 'Point POSTERN_DATA_DIR at an empty directory'
      : 'Point DATABASE_URL at a new database';
    return new OperatorError('conflict', `The database is not empty: ${detail}. ${where}.`);
  };
  const { entityMetadatas, migrations } = database.source;
  const applied = await migrationsIn(tx);
  const unknown = applied.find((name) => !migrations.some((m) => m.constructor.name === name));
  if (unknown) throw refuse(`it has the migration ${unknown}`);
  const own = applied.length > 0 ? entityMetadatas.map(({ tableName }) => tableName) : [];
  const foreign = (await tablesIn(tx)).find(({ name }) => !own.includes(name));
  if (foreign) throw refuse(`it has the table ${foreign.name}`);
  for (const table of SIGNS_OF_USE) if (await hasRows(tx, table)) throw refuse(`${table} has rows`);
}
