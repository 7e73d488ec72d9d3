import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Speed1797811200015 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // Room on each page lets a refresh rewrite its row in place, without touching an index.
    await runner.query('ALTER TABLE grants SET (fillfactor = 85)');
    // Without the extension, or the right to add it, the search for users works but reads them all.
    await runner.query(`
      DO $$ BEGIN
        CREATE EXTENSION IF NOT EXISTS pg_trgm;
        CREATE INDEX users_search ON users
          USING gin (username_key gin_trgm_ops, email_key gin_trgm_ops, name gin_trgm_ops);
      EXCEPTION WHEN insufficient_privilege OR undefined_file OR undefined_object OR feature_not_supported
        THEN NULL;
      END $$`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP INDEX IF EXISTS users_search;
      ALTER TABLE grants RESET (fillfactor);
    `);
  }
}
