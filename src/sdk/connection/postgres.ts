import type { OptionRule } from './check-options.js';

/** As much of a `pg` pool as is used, so that the SDK need not depend on `pg`. */
export interface Queryable {
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

export const POOL: OptionRule = {
  expected: 'a pg pool',
  accepts: (value) => typeof (value as Partial<Queryable> | null)?.query === 'function',
};

/** A table's name cannot be a query parameter, so only plain ones are let into the SQL. */
export function quotedTable(table: string): string {
  if (!/^([a-z_][a-z\d_]{0,62}\.)?[a-z_][a-z\d_]{0,47}$/.test(table))
    throw new TypeError('The table must be a lower-case name, with or without a schema.');
  return table.replaceAll(/\w+/g, '"$&"');
}

/** The lock lets replicas run the statements at the same moment. */
export async function createTable(pool: Queryable, table: string, sql: string): Promise<void> {
  await pool.query(`SELECT pg_advisory_xact_lock(hashtext('${table}'));${sql}`);
}
