import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Uploads1797811200008 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE upload_usages (
        name        text PRIMARY KEY,
        description text,
        images_only boolean NOT NULL,
        many        boolean NOT NULL,
        public      boolean NOT NULL,
        built_in    boolean NOT NULL
      );
      INSERT INTO upload_usages VALUES
        ('profile_photo',     'A user''s picture',                 true,  false, true,  true),
        ('blog_post',         'The picture of a blog post',        true,  false, true,  true),
        ('food_share_point',  'The header of a food share point',  true,  false, true,  true),
        ('wall_post',         'The pictures of a wall post',       true,  true,  true,  true),
        ('basket',            'The pictures of a food basket',     true,  true,  true,  true),
        ('email_attachment',  'The attachments of an e-mail',      false, true,  false, true),
        ('client_logo',       'An app''s logo',                    true,  false, true,  true),
        ('site_logo',         'The logo of these pages',           true,  false, true,  true),
        ('identity_document', 'A document for an identity review', false, false, false, true);

      CREATE TABLE uploads (
        id           uuid PRIMARY KEY,
        uploader_id  text REFERENCES users ON DELETE CASCADE,
        client_id    text REFERENCES clients ON DELETE CASCADE,
        filename     text NOT NULL,
        mime_type    text NOT NULL,
        size         integer NOT NULL,
        sha256       bytea NOT NULL,
        width        integer,
        height       integer,
        usage_type   text REFERENCES upload_usages,
        usage_id     text,
        position     integer,
        public       boolean NOT NULL,
        adoption_key bytea UNIQUE,
        created_at   timestamptz NOT NULL,
        linked_at    timestamptz
      );
      CREATE INDEX ON uploads (uploader_id);
      CREATE INDEX ON uploads (client_id);
      CREATE INDEX ON uploads (usage_type, usage_id);

      CREATE TABLE upload_reservations (
        id          uuid PRIMARY KEY,
        uploader_id text,
        expires_at  timestamptz NOT NULL
      );

      CREATE TABLE identity_reviews (
        id             text PRIMARY KEY,
        user_id        text NOT NULL REFERENCES users ON DELETE CASCADE,
        status         text NOT NULL,
        claimed        jsonb NOT NULL,
        upload_id      uuid NOT NULL,
        document_until timestamptz NOT NULL,
        submitted_at   timestamptz NOT NULL,
        reviewer_id    text,
        reason         text,
        valid_until    timestamptz,
        decided_at     timestamptz
      );
      CREATE INDEX ON identity_reviews (user_id);

      CREATE TABLE maintenance_runs (
        id         integer PRIMARY KEY,
        started_at timestamptz NOT NULL
      );
      INSERT INTO maintenance_runs VALUES (1, now());

      ALTER TABLE clients ADD logo_id uuid, ADD upload_check_uri text;

      INSERT INTO scopes (name, description, claims, implies, built_in) VALUES
        ('write:upload', 'Upload files for you, and use them', '{}', '{}', true)
      ON CONFLICT (name) DO UPDATE SET built_in = true;
      UPDATE scope_revision SET revision = revision + 1;
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DELETE FROM scopes WHERE name = 'write:upload';
      ALTER TABLE clients DROP logo_id, DROP upload_check_uri;
      DROP TABLE maintenance_runs, identity_reviews, upload_reservations, uploads, upload_usages;
    `);
  }
}
