export const DEFAULT_TABLE = 'did_connect_sessions';

/** A table's name cannot be a query parameter, so only plain ones are let into the SQL. */
export function quotedTable(table: string): string {
  if (!/^([a-z_][a-z\d_]{0,62}\.)?[a-z_][a-z\d_]{0,47}$/.test(table))
    throw new TypeError('The table must be a lower-case name, with or without a schema.');
  return table.replaceAll(/\w+/g, '"$&"');
}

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
