import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Wallets1797811200011 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE wallet_key (
        id            integer PRIMARY KEY,
        sealed_secret text NOT NULL
      );

      CREATE TABLE did_connect_sessions (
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
      CREATE INDEX ON did_connect_sessions (expires_at);

      INSERT INTO providers (id, kind, name, active, client_id, sealed_secret, scopes, tenants,
                             allowed_domains, routed_domains, default_roles, trusted, mappings)
      VALUES ('wallet', 'wallet', 'DID Wallet', true, '', '', '{}', '{}',
              '{}', '{}', '{member}', false, '{}');

      ALTER TABLE clients ADD delegated_claims text[] NOT NULL DEFAULT '{}';

      INSERT INTO scopes (name, description, claims, implies, built_in)
      VALUES ('did', 'See the DID of your wallet', '{did}', '{}', true)
      ON CONFLICT (name) DO NOTHING;
      UPDATE scope_revision SET revision = revision + 1;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DELETE FROM scopes WHERE name = 'did' AND built_in;
      ALTER TABLE clients DROP delegated_claims;
      DELETE FROM providers WHERE kind = 'wallet';
      DROP TABLE did_connect_sessions, wallet_key;
    `);
  }
}
