import type { MigrationInterface, QueryRunner } from 'typeorm';

/** No record is rewritten, and only those of a few actions are read, through their index. */
export class AuditChanges1797811200019 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE audit_mentions (
        user_id  text,
        event_id bigint,
        PRIMARY KEY (user_id, event_id)
      );
      INSERT INTO audit_mentions (user_id, event_id)
      SELECT details ->> 'userId', id
      FROM audit_events
      WHERE action IN ('group.member_added', 'group.member_removed',
                       'region.member_added', 'region.member_removed')
        AND details ->> 'userId' IS NOT NULL;
      CREATE INDEX ON audit_mentions (event_id);

      CREATE TABLE audit_former_names (
        event_id bigint,
        field    text,
        user_id  text NOT NULL,
        name     text NOT NULL,
        PRIMARY KEY (event_id, field)
      );
      INSERT INTO audit_former_names (event_id, field, user_id, name)
      SELECT id, 'username', target_id, details ->> 'username'
      FROM audit_events e
      WHERE action IN ('user.created', 'user.deleted')
        AND details ->> 'username' IS NOT NULL
        AND NOT EXISTS (
          SELECT FROM users WHERE id = e.target_id AND username = e.details ->> 'username'
        );
      CREATE INDEX ON audit_former_names (user_id);
    `);
    // The lock on the log begins here. The rows above came from it, so they need no check.
    await runner.query(`
      ALTER TABLE audit_events
        ADD actor_name  text,
        ADD target_name text,
        ADD changes     jsonb,
        ADD about       jsonb,
        ADD about_count integer NOT NULL DEFAULT 0;
      ALTER TABLE audit_mentions
        ADD FOREIGN KEY (event_id) REFERENCES audit_events ON DELETE CASCADE NOT VALID;
      ALTER TABLE audit_former_names
        ADD FOREIGN KEY (event_id) REFERENCES audit_events ON DELETE CASCADE NOT VALID;
    `);
    // Indexing a large log would hold that lock for minutes. docs/audit.md has the way without one.
    await runner.query(String.raw`
      DO $$ BEGIN
        CREATE INDEX audit_former_names_search ON audit_former_names USING gin (name gin_trgm_ops);
        IF NOT EXISTS (SELECT FROM audit_events OFFSET 100000) THEN
          CREATE INDEX audit_events_search ON audit_events USING gin ((
            action || E'\n' || coalesce(actor_id, '') || E'\n' || coalesce(actor_name, '') ||
            E'\n' || coalesce(client_id, '') || E'\n' || coalesce(ip, '') || E'\n' || target_id ||
            E'\n' || coalesce(target_name, '') || E'\n' || details::text
          ) gin_trgm_ops);
        END IF;
      EXCEPTION WHEN undefined_object THEN NULL;
      END $$`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP TABLE audit_former_names, audit_mentions;
      DROP INDEX IF EXISTS audit_events_search;
      ALTER TABLE audit_events
        DROP actor_name, DROP target_name, DROP changes, DROP about, DROP about_count;
    `);
  }
}
