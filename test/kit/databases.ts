import { randomBytes } from 'node:crypto';
import pg from 'pg';

export async function query(connection, text, values = []) {
  const client = new pg.Client(connection);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The address of a new, empty database. */
export async function newDatabase(options = '') {
  const url = new URL(process.env.TEST_DATABASE_URL);
  const name = `test_${randomBytes(8).toString('hex')}`;
  await query(url.href, `CREATE DATABASE ${name} ${options}`);
  url.pathname = `/${name}`;
  return url.href;
}
