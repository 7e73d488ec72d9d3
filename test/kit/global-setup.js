import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EmbeddedPostgres } from '../../dist/src/platform/database/embedded/embedded-postgres.js';
import { Logger } from '../../dist/src/platform/logger.js';

/** One PostgreSQL for the whole run, in which every server gets a database of its own. */
export default async function setup() {
  process.env.TEST_SCRATCH = mkdtempSync(join(tmpdir(), 'postern-test-'));
  if (process.env.TEST_DATABASE_URL) return;
  const postgres = await EmbeddedPostgres.open(process.env.TEST_SCRATCH, new Logger('error'));
  const { host, user } = postgres.connection;
  process.env.TEST_DATABASE_URL = `postgres://${user}@localhost/postgres?host=${encodeURIComponent(host)}`;
  globalThis.testPostgres = postgres;
}
