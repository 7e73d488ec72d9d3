import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ResourcesAndKeys1797811200013 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE resources (
        uri        text PRIMARY KEY,
        name       text,
        scopes     text[] NOT NULL,
        restricted boolean NOT NULL
      );

      ALTER TABLE clients
        ADD jwks                    jsonb,
        ADD jwks_uri                text,
        ADD private_key_jwt         boolean NOT NULL DEFAULT false,
        ADD require_pushed_requests boolean NOT NULL DEFAULT false,
        ADD require_signed_requests boolean NOT NULL DEFAULT false,
        ADD require_dpop            boolean NOT NULL DEFAULT false,
        ADD fapi2                   boolean NOT NULL DEFAULT false,
        ADD signing_algorithm       text NOT NULL DEFAULT 'RS256',
        ADD subject_type            text NOT NULL DEFAULT 'public',
        ADD sector                  text,
        ADD exchange_from           text[] NOT NULL DEFAULT '{}',
        ADD exchange_to             text[] NOT NULL DEFAULT '{}',
        ADD document_fresh_until    timestamptz,
        ADD used_at                 timestamptz;
      UPDATE clients SET used_at = now() WHERE origin = 'self_registered';

      ALTER TABLE grants ADD resources text[] NOT NULL DEFAULT '{}', ADD dpop_key text;
      ALTER TABLE consents
        ADD resource text NOT NULL DEFAULT '',
        DROP CONSTRAINT consents_pkey,
        ADD PRIMARY KEY (user_id, client_id, resource);
      ALTER TABLE device_codes ADD resources text[] NOT NULL DEFAULT '{}';

      CREATE TABLE exchanges (
        grant_id     uuid REFERENCES grants ON DELETE CASCADE,
        client_id    text REFERENCES clients ON DELETE CASCADE,
        scopes       text[] NOT NULL,
        resources    text[] NOT NULL,
        exchanged_at timestamptz NOT NULL,
        PRIMARY KEY (grant_id, client_id)
      );
      CREATE INDEX ON exchanges (client_id);

      CREATE TABLE pushed_requests (
        hash         bytea PRIMARY KEY,
        client_id    text NOT NULL REFERENCES clients ON DELETE CASCADE,
        request      jsonb NOT NULL,
        usable_until timestamptz NOT NULL,
        expires_at   timestamptz NOT NULL
      );
      CREATE INDEX ON pushed_requests (client_id);
      CREATE INDEX ON pushed_requests (expires_at);

      CREATE TABLE pairwise_salt (salt text PRIMARY KEY);
      INSERT INTO pairwise_salt VALUES (gen_random_uuid()::text || gen_random_uuid()::text);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DELETE FROM grants WHERE resources <> '{}' OR dpop_key IS NOT NULL;
      DELETE FROM device_codes WHERE resources <> '{}';
      DELETE FROM signing_keys WHERE algorithm <> 'RS256';
      DROP TABLE pairwise_salt, pushed_requests, exchanges, resources;
      ALTER TABLE device_codes DROP resources;
      DELETE FROM consents WHERE resource <> '';
      ALTER TABLE consents DROP resource, ADD PRIMARY KEY (user_id, client_id);
      ALTER TABLE grants DROP resources, DROP dpop_key;
      ALTER TABLE clients
        DROP jwks, DROP jwks_uri, DROP private_key_jwt, DROP require_pushed_requests,
        DROP require_signed_requests, DROP require_dpop, DROP fapi2, DROP signing_algorithm,
        DROP subject_type, DROP sector, DROP exchange_from, DROP exchange_to,
        DROP document_fresh_until, DROP used_at;
    `);
  }
}
