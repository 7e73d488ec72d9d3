import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { EmbeddedPostgres } from '../../dist/src/platform/database/embedded/embedded-postgres.js';
import { Logger } from '../../dist/src/platform/logger.js';

/** The cluster is deleted after the run, so nothing in it has to reach the disk. */
async function skipDiskSync(connection) {
  const client = new pg.Client(connection);
  await client.connect();
  try {
    await client.query('ALTER SYSTEM SET fsync = off');
    await client.query('SELECT pg_reload_conf()');
  } finally {
    await client.end();
  }
}

/** One PostgreSQL for the whole run, in which every server gets a database of its own. */
export default async function setup() {
  process.env.TEST_SCRATCH = mkdtempSync(join(tmpdir(), 'postern-test-'));
  if (process.env.TEST_DATABASE_URL) return;
  const postgres = await EmbeddedPostgres.open(process.env.TEST_SCRATCH, new Logger('error'));
  await skipDiskSync(postgres.connection);
  const { host, user } = postgres.connection;
  process.env.TEST_DATABASE_URL = `postgres://${user}@localhost/postgres?host=${encodeURIComponent(host)}`;
  globalThis.testPostgres = postgres;
}
