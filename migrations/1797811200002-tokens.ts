import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Tokens1797811200002 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE signing_keys (
        id                 text PRIMARY KEY,
        algorithm          text NOT NULL,
        public_jwk         jsonb NOT NULL,
        sealed_private_key text NOT NULL,
        created_at         timestamptz NOT NULL,
        signs_from         timestamptz NOT NULL,
        longest_lifetime   integer NOT NULL,
        withdrawn_at       timestamptz
      );

      CREATE TABLE grants (
        id                    uuid PRIMARY KEY,
        client_id             text NOT NULL REFERENCES clients ON DELETE CASCADE,
        user_id               text NOT NULL REFERENCES users ON DELETE CASCADE,
        session_id            text,
        scopes                text[] NOT NULL,
        claims                jsonb,
        auth_time             timestamptz NOT NULL,
        amr                   text[] NOT NULL,
        code_kind             text NOT NULL,
        code_hash             bytea NOT NULL UNIQUE,
        code_challenge        text,
        redirect_uri          text,
        redirect_uri_required boolean NOT NULL,
        nonce                 text,
        generation            integer NOT NULL,
        rotated_at            timestamptz NOT NULL,
        usable_until          timestamptz NOT NULL,
        expires_at            timestamptz NOT NULL,
        created_at            timestamptz NOT NULL
      );
      CREATE INDEX ON grants (client_id);
      CREATE INDEX ON grants (user_id);
      CREATE INDEX ON grants (expires_at);

      CREATE TABLE revoked_tokens (
        jti        uuid PRIMARY KEY,
        expires_at timestamptz NOT NULL
      );
      CREATE INDEX ON revoked_tokens (expires_at);

      CREATE TABLE access_keys (
        id           text PRIMARY KEY,
        key_hash     bytea NOT NULL UNIQUE,
        user_id      text NOT NULL REFERENCES users ON DELETE CASCADE,
        client_id    text REFERENCES clients ON DELETE CASCADE,
        name         text NOT NULL,
        scopes       text[] NOT NULL,
        created_at   timestamptz NOT NULL,
        expires_at   timestamptz,
        last_used_at timestamptz
      );
      CREATE INDEX ON access_keys (user_id);
      CREATE INDEX ON access_keys (client_id);

      CREATE TABLE consents (
        user_id    text REFERENCES users ON DELETE CASCADE,
        client_id  text REFERENCES clients ON DELETE CASCADE,
        scopes     text[] NOT NULL,
        updated_at timestamptz NOT NULL,
        PRIMARY KEY (user_id, client_id)
      );
      CREATE INDEX ON consents (client_id);

      CREATE TABLE device_codes (
        code_hash      bytea PRIMARY KEY,
        user_code_hash bytea NOT NULL UNIQUE,
        client_id      text NOT NULL REFERENCES clients ON DELETE CASCADE,
        scopes         text[] NOT NULL,
        status         text NOT NULL,
        poll_interval  integer NOT NULL,
        polled_at      timestamptz,
        expires_at     timestamptz NOT NULL
      );
      CREATE INDEX ON device_codes (client_id);
      CREATE INDEX ON device_codes (expires_at);

      CREATE TABLE session_clients (
        session_id text REFERENCES sessions ON DELETE CASCADE,
        client_id  text REFERENCES clients ON DELETE CASCADE,
        PRIMARY KEY (session_id, client_id)
      );
      CREATE INDEX ON session_clients (client_id);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE session_clients, device_codes, consents, access_keys, revoked_tokens, grants,
                 signing_keys
    `);
  }
}
