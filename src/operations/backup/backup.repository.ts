/**
 * Tables go in and out in COPY's text format, which every major version reads alike. Jobs do so in
 * the terms of the queue's API, since its tables change with its version.
 */
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import type PgBoss from 'pg-boss';
import type { Database } from '../../platform/database/database.js';
import { jobQueue, SHARED_QUEUE } from '../../platform/jobs/job-queue.js';
import type { LongTransaction } from '../transaction.repository.js';
import type { Manifest, Table } from './manifest.js';

const PART_BYTES = 4 * 2 ** 20;
const NEWLINE = 0x0a;

const quoted = (name: string): string => pg.escapeIdentifier(name);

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

export interface UploadRow {
  id: string;
  sha256: Buffer;
}

export async function uploadsIn(tx: LongTransaction): Promise<UploadRow[]> {
  if (!(await tx.hasTable('uploads'))) return [];
  return tx.rows<UploadRow>('SELECT id, sha256 FROM uploads ORDER BY created_at DESC');
}

/** Outside any snapshot. A row goes before its bytes do. */
export async function uploadExists({ pool }: Database, id: string): Promise<boolean> {
  return (await pool.query('SELECT FROM uploads WHERE id = $1', [id])).rows.length > 0;
}

export async function hasRows(tx: LongTransaction, table: string): Promise<boolean> {
  return (await tx.hasTable(table)) && (await tx.rows(`SELECT FROM ${table} LIMIT 1`)).length > 0;
}

/** Stops only a migration, which could rewrite a table out of the snapshot's sight. */
export async function holdTables(tx: LongTransaction, tables: Table[]): Promise<void> {
  await tx.rows(`LOCK ${tables.map(({ name }) => quoted(name)).join()} IN ACCESS SHARE MODE`);
}

/** `now` is when the connection's transaction began, if it is in one. */
export async function serverOf(connection: Database['pool'] | pg.PoolClient) {
  const sql = `SELECT current_setting('server_version') AS version, now()`;
  return (await connection.query<{ version: string; now: Date }>(sql)).rows[0]!;
}

/** A restore writes the history of migrations anew, with numbers of its own. */
export function sequencesIn(tx: LongTransaction): Promise<Manifest['sequences']> {
  return tx.rows(`
    SELECT sequencename AS name, last_value::text AS value
      FROM pg_sequences
     WHERE schemaname = current_schema() AND last_value IS NOT NULL
       AND sequencename <> 'migrations_id_seq'`);
}

export async function setSequences(tx: LongTransaction, { sequences }: Manifest): Promise<void> {
  for (const { name, value } of sequences)
    await tx.rows('SELECT setval(to_regclass($1), $2)', [quoted(name), value]);
}

/** One that is running may not finish, so it runs again. A new database has only the shared queue. */
export async function* waitingJobs(tx: LongTransaction): AsyncIterable<object[]> {
  if (!(await tx.hasTable('pgboss.job'))) return;
  yield* tx.batches(`
    SELECT id, '${SHARED_QUEUE}' AS name, data, start_after AS "startAfter",
           greatest(retry_limit - retry_count, 0) AS "retryLimit",
           retry_delay AS "retryDelay", retry_backoff AS "retryBackoff",
           extract(epoch FROM expire_in)::int AS "expireInSeconds"
      FROM pgboss.job
     WHERE state IN ('created', 'retry', 'active')`);
}

export async function enqueueAgain(tx: LongTransaction, part: Buffer): Promise<void> {
  await jobQueue(tx.client).insert(JSON.parse(part.toString()) as PgBoss.JobInsert[]);
}
