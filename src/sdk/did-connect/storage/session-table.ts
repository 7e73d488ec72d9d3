import { quotedTable } from '../../connection/postgres.js';

export const DEFAULT_TABLE = 'did_connect_sessions';

/** The statements that make the table, for an app's own migration. */
export function sessionTableSql(table = DEFAULT_TABLE): string {
  const name = quotedTable(table);
  // `state` is json because jsonb refuses U+0000, which a wallet or a browser may send.
  return `
    CREATE TABLE IF NOT EXISTS ${name} (
      token      text PRIMARY KEY,
      action     text NOT NULL,
      status     text NOT NULL,
      step       integer NOT NULL,
      challenge  text,
      expires_at timestamptz NOT NULL,
      released   boolean NOT NULL,
      state      json NOT NULL,
      app_values jsonb NOT NULL
    );
    CREATE INDEX IF NOT EXISTS "${table.replace(/^.*\./, '')}_expires_at" ON ${name} (expires_at);`;
}
