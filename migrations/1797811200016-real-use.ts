import { createHmac } from 'node:crypto';
import { domainToASCII, domainToUnicode } from 'node:url';
import type { MigrationInterface, QueryRunner } from 'typeorm';

interface PairwiseSignIn {
  session: string;
  client: string;
  sector: string | null;
  salt: string;
}

/** Sessions that are live now can then be ended by a pairwise client's hint too. */
async function notePairwiseSessions(runner: QueryRunner): Promise<void> {
  const signIns = (await runner.query(`
    SELECT DISTINCT s.id AS session, c.id AS client, c.sector, salt
    FROM grants g JOIN sessions s ON s.id = g.session_id JOIN clients c ON c.id = g.client_id, pairwise_salt
    WHERE c.subject_type = 'pairwise'`)) as PairwiseSignIn[];
  const sidOf = ({ session, client, sector, salt }: PairwiseSignIn) =>
    createHmac('sha256', salt)
      .update(
        JSON.stringify(sector === null ? ['client', client, session] : ['sector', sector, session]),
      )
      .digest('base64url');
  await runner.query(
    `INSERT INTO session_clients (session_id, client_id, sid)
     SELECT * FROM unnest($1::text[], $2::text[], $3::text[])
     ON CONFLICT (session_id, client_id) DO UPDATE SET sid = excluded.sid`,
    [
      signIns.map(({ session }) => session),
      signIns.map(({ client }) => client),
      signIns.map(sidOf),
    ],
  );
}

function unicodeKey(key: string): string {
  const decoded = key.replace(/(?<=@)[^@]*$/, (domain) =>
    domain.replace(/(?<![^.])xn--[\w-]+(?![^.])/g, (label) =>
      domainToASCII(domainToUnicode(label)) === label ? domainToUnicode(label) : label,
    ),
  );
  return decoded.normalize('NFKC').toLowerCase().replaceAll('ς', 'σ');
}

/** A key whose Unicode form is another account's stays as it is. */
async function decodeLoginKeys(runner: QueryRunner): Promise<void> {
  for (const column of ['username_key', 'email_key']) {
    const rows = (await runner.query(
      `SELECT id, ${column} AS key FROM users WHERE ${column} LIKE '%@%xn--%'`,
    )) as { id: string; key: string }[];
    for (const { id, key } of rows)
      await runner.query(
        `UPDATE users SET ${column} = $2
         WHERE id = $1 AND NOT EXISTS (SELECT FROM users WHERE id <> $1 AND $2 IN (username_key, email_key))`,
        [id, unicodeKey(key)],
      );
  }
}

export class RealUse1797811200016 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE request_keys (
        id bytea PRIMARY KEY,
        attempt uuid NOT NULL,
        fingerprint bytea NOT NULL,
        committed boolean NOT NULL,
        reply bytea,
        live_until timestamptz NOT NULL,
        expires_at timestamptz NOT NULL
      );
      CREATE INDEX ON request_keys (expires_at);

      ALTER TABLE grants ADD approved_in text;

      ALTER TABLE session_clients ADD sid text;
      CREATE INDEX ON session_clients (sid);

      ALTER TABLE protected_hosts ALTER require_second_factor SET DEFAULT false;

      ALTER TABLE roles ADD token_name text, ADD token_name_clients text[];

      ALTER TABLE access_keys ADD amr text[], ADD manages_admins boolean NOT NULL DEFAULT false;
      -- The scripts that use these keys go on working.
      UPDATE access_keys SET manages_admins = true WHERE client_id IS NULL AND 'write:admin' = ANY(scopes);
    `);
    await notePairwiseSessions(runner);
    await decodeLoginKeys(runner);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      UPDATE users SET username_key = lower(username) WHERE username ILIKE '%@%xn--%';
      UPDATE users SET email_key = lower(email) WHERE email ILIKE '%@%xn--%';
      ALTER TABLE access_keys DROP amr, DROP manages_admins;
      ALTER TABLE roles DROP token_name, DROP token_name_clients;
      ALTER TABLE session_clients DROP sid;
      ALTER TABLE grants DROP approved_in;
      ALTER TABLE protected_hosts ALTER require_second_factor DROP DEFAULT;
      DROP TABLE request_keys;
    `);
  }
}
