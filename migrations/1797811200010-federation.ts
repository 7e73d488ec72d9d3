import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Federation1797811200010 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE providers (
        id                     text PRIMARY KEY,
        kind                   text NOT NULL,
        name                   text NOT NULL,
        active                 boolean NOT NULL,
        client_id              text NOT NULL,
        sealed_secret          text NOT NULL,
        issuer                 text,
        authorization_endpoint text,
        token_endpoint         text,
        userinfo_endpoint      text,
        jwks_uri               text,
        token_auth_method      text,
        scopes                 text[] NOT NULL,
        team_id                text,
        key_id                 text,
        tenants                text[] NOT NULL,
        sign_up                text,
        allowed_domains        text[] NOT NULL,
        routed_domains         text[] NOT NULL,
        default_roles          text[] NOT NULL,
        trusted                boolean NOT NULL,
        mappings               text[] NOT NULL
      );

      CREATE TABLE identities (
        id            text PRIMARY KEY,
        provider_id   text NOT NULL REFERENCES providers ON DELETE CASCADE,
        subject       text NOT NULL,
        user_id       text NOT NULL REFERENCES users ON DELETE CASCADE,
        profile       jsonb NOT NULL,
        mapped_roles  text[] NOT NULL,
        mapped_groups text[] NOT NULL,
        created_at    timestamptz NOT NULL,
        last_used_at  timestamptz NOT NULL,
        UNIQUE (provider_id, subject)
      );
      CREATE INDEX ON identities (user_id);

      CREATE TABLE federation_attempts (
        token_hash   bytea PRIMARY KEY,
        browser_hash bytea NOT NULL,
        sealed       text NOT NULL,
        spent        boolean NOT NULL,
        expires_at   timestamptz NOT NULL
      );
      CREATE INDEX ON federation_attempts (expires_at);

      ALTER TABLE clients ADD trusted_domains text[] NOT NULL DEFAULT '{}';
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      ALTER TABLE clients DROP trusted_domains;
      DROP TABLE federation_attempts, identities, providers;
    `);
  }
}
