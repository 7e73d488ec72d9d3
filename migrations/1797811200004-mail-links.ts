import type { MigrationInterface, QueryRunner } from 'typeorm';

export class MailLinks1797811200004 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE mail_links (
        token_hash bytea PRIMARY KEY,
        purpose    text NOT NULL,
        email      text NOT NULL,
        user_id    text REFERENCES users ON DELETE CASCADE,
        return_to  text NOT NULL,
        expires_at timestamptz NOT NULL
      );
      CREATE INDEX ON mail_links (user_id);
      CREATE INDEX ON mail_links (expires_at);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE mail_links');
  }
}
