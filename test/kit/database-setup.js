import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { EmbeddedPostgres } from '../../dist/src/platform/database/embedded/embedded-postgres.js';
import { Logger } from '../../dist/src/platform/logger.js';
import { SHORT_LIVED } from './node-flags.js';
import makeScratch from './scratch-setup.js';

const MAIN = fileURLToPath(new URL('../../dist/src/main.js', import.meta.url));

/** The cluster is deleted after the run, so nothing in it has to reach the disk or be tidied. */
const THROWAWAY = ['fsync = off', 'full_page_writes = off', 'autovacuum = off'];

async function run(...statements) {
  const client = new pg.Client(process.env.TEST_DATABASE_URL);
  await client.connect();
  try {
    for (const statement of statements) await client.query(statement);
  } finally {
    await client.end();
  }
}

async function startPostgres() {
  const postgres = await EmbeddedPostgres.open(process.env.TEST_SCRATCH, new Logger('error'));
  const { host, user } = postgres.connection;
  process.env.TEST_DATABASE_URL = `postgres://${user}@localhost/postgres?host=${encodeURIComponent(host)}`;
  globalThis.testPostgres = postgres;
  await run(
    ...THROWAWAY.map((setting) => `ALTER SYSTEM SET ${setting}`),
    'SELECT pg_reload_conf()',
  );
}

async function migrateTemplate() {
  const name = `test_${randomBytes(8).toString('hex')}`;
  await run(`CREATE DATABASE ${name}`);
  const url = new URL(process.env.TEST_DATABASE_URL);
  url.pathname = `/${name}`;
  execFileSync(process.execPath, [...SHORT_LIVED, MAIN, 'migrate', 'up'], {
    cwd: process.env.TEST_SCRATCH,
    env: { DATABASE_URL: url.href },
  });
  process.env.TEST_TEMPLATE = name;
}

/** One PostgreSQL for the whole run, in which every server gets a database of its own. */
export default async function setup() {
  makeScratch();
  if (!process.env.TEST_DATABASE_URL) await startPostgres();

  await migrateTemplate();
}
