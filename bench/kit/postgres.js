import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { EmbeddedPostgres } from '../../dist/src/platform/database/embedded/embedded-postgres.js';
import { Logger } from '../../dist/src/platform/logger.js';

export async function query(url, text, values) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Postern's embedded PostgreSQL with its own settings, in a directory that is deleted afterwards. */
export async function withPostgres(work) {
  const directory = mkdtempSync(join(tmpdir(), 'postern-bench-'));
  const embedded = await EmbeddedPostgres.open(directory, new Logger('error'));
  const { host, user } = embedded.connection;
  const urlOf = (name) => `postgres://${user}@localhost/${name}?host=${encodeURIComponent(host)}`;
  let count = 0;
  try {
    const [{ server_version: version }] = await query(urlOf('postgres'), 'SHOW server_version');
    await work({
      version,
      pid: Number.parseInt(readFileSync(join(directory, 'postgres/postmaster.pid'), 'utf8')),
      scratch: () => mkdtempSync(join(directory, 'work-')),
      async newDatabase() {
        const name = `bench${++count}`;
        await query(urlOf('postgres'), `CREATE DATABASE ${name}`);
        return urlOf(name);
      },
    });
  } finally {
    await embedded.close();
    rmSync(directory, { recursive: true, force: true });
  }
}
