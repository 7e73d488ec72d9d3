import type { MigrationInterface, QueryRunner } from 'typeorm';

export class Branding1797811200006 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE branding (
        id          integer PRIMARY KEY,
        name        text,
        logo        text,
        accent      text,
        dark_accent text,
        terms_url   text,
        privacy_url text,
        imprint_url text,
        css         text
      );
      INSERT INTO branding (id) VALUES (1);
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE branding');
  }
}
