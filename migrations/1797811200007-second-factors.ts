import type { MigrationInterface, QueryRunner } from 'typeorm';

export class SecondFactors1797811200007 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE roles ADD require_second_factor boolean NOT NULL DEFAULT false;
      ALTER TABLE clients ADD require_second_factor boolean NOT NULL DEFAULT false;

      CREATE TABLE factors (
        id            text PRIMARY KEY,
        user_id       text NOT NULL REFERENCES users ON DELETE CASCADE,
        kind          text NOT NULL,
        name          text,
        sealed_secret text,
        credential_id text UNIQUE,
        public_key    bytea,
        transports    text[],
        counter       bigint NOT NULL,
        created_at    timestamptz NOT NULL,
        last_used_at  timestamptz
      );
      CREATE INDEX ON factors (user_id);

      CREATE TABLE recovery_codes (
        user_id   text REFERENCES users ON DELETE CASCADE,
        code_hash bytea,
        PRIMARY KEY (user_id, code_hash)
      );

      CREATE TABLE spent_challenges (
        hash       bytea PRIMARY KEY,
        expires_at timestamptz NOT NULL
      );
      CREATE INDEX ON spent_challenges (expires_at);

      CREATE TABLE phone_codes (
        user_id      text PRIMARY KEY REFERENCES users ON DELETE CASCADE,
        phone_number text NOT NULL,
        sealed_code  text NOT NULL,
        tries        integer NOT NULL,
        expires_at   timestamptz NOT NULL
      );
      CREATE INDEX ON phone_codes (expires_at);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE phone_codes, spent_challenges, recovery_codes, factors;
      ALTER TABLE clients DROP require_second_factor;
      ALTER TABLE roles DROP require_second_factor;
    `);
  }
}
