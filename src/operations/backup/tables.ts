/** Tables in and out, in COPY's text format, which every major version reads alike. */
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import type { LongTransaction } from '../long-transaction.js';
import type { Table } from './manifest.js';

const PART_BYTES = 4 * 2 ** 20;
const NEWLINE = 0x0a;

export const quoted = (name: string): string => pg.escapeIdentifier(name);

/** From the catalog, so that no migration can add a table that a backup lacks. */
export function tablesIn(tx: LongTransaction): Promise<Table[]> {
  return tx.rows<Table>(`
    SELECT c.relname AS name, array_agg(a.attname::text ORDER BY a.attnum) AS columns
      FROM pg_class c
      JOIN pg_namespace n ON n.oid = c.relnamespace
      JOIN pg_attribute a ON a.attrelid = c.oid
     WHERE n.nspname = current_schema() AND c.relkind IN ('r', 'p') AND NOT c.relispartition
       AND c.relname <> 'migrations'
       AND a.attnum > 0 AND NOT a.attisdropped AND a.attgenerated = ''
       AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.objid = c.oid AND d.deptype = 'e')
     GROUP BY c.relname
     ORDER BY c.relname`);
}

export async function migrationsIn(tx: LongTransaction): Promise<string[]> {
  if (!(await tx.hasTable('migrations'))) return [];
  const rows = await tx.rows<{ name: string }>('SELECT name FROM migrations ORDER BY id');
  return rows.map(({ name }) => name);
}

/** Parts of a few megabytes, each of whole rows. */
export async function* copyOut(tx: LongTransaction, table: Table): AsyncIterable<Buffer> {
  const { to } = (await import('pg-copy-streams')).default;
  const select = `SELECT ${table.columns.map(quoted).join()} FROM ${quoted(table.name)}`;
  let chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of tx.client.query(to(`COPY (${select}) TO STDOUT`))) {
    const bytes = chunk as Buffer;
    size += bytes.length;
    const cut = size < PART_BYTES ? 0 : bytes.lastIndexOf(NEWLINE) + 1;
    if (cut > 0) {
      yield Buffer.concat([...chunks, bytes.subarray(0, cut)]);
      [chunks, size] = [[], bytes.length - cut];
    }
    chunks.push(bytes.subarray(cut));
  }
  if (size > 0) yield Buffer.concat(chunks);
}

/** COPY escapes a line break within a value. */
export function rowsIn(part: Buffer): number {
  let rows = 0;
  for (let at = part.indexOf(NEWLINE); at >= 0; at = part.indexOf(NEWLINE, at + 1)) rows++;
  return rows;
}

export async function copyIn(tx: LongTransaction, table: Table, part: Buffer): Promise<void> {
  const { from } = (await import('pg-copy-streams')).default;
  const sql = `COPY ${quoted(table.name)} (${table.columns.map(quoted).join()}) FROM STDIN`;
  await pipeline([part], tx.client.query(from(sql)));
}

/**
 * Empties the tables of what the migrations put in, and lets `load` fill them in any order.
 * Foreign keys are dropped and added again, which checks them and needs no superuser.
 */
export async function refill(
  tx: LongTransaction,
  tables: Table[],
  load: () => Promise<void>,
): Promise<void> {
  const names = tables.map(({ name }) => quoted(name));
  const keys = await tx.rows<{ owner: string; name: string; definition: string }>(
    `SELECT conrelid::regclass::text AS owner, conname AS name,
            pg_get_constraintdef(oid) AS definition
       FROM pg_constraint
      WHERE contype = 'f' AND conparentid = 0 AND conrelid = ANY ($1::regclass[])`,
    [names],
  );
  for (const { owner, name } of keys)
    await tx.rows(`ALTER TABLE ${owner} DROP CONSTRAINT ${quoted(name)}`);
  await tx.rows(`TRUNCATE ${names.join()}`);
  await load();
  for (const { owner, name, definition } of keys)
    await tx.rows(`ALTER TABLE ${owner} ADD CONSTRAINT ${quoted(name)} ${definition}`);
  await tx.rows(`ANALYZE ${names.join()}`);
}
