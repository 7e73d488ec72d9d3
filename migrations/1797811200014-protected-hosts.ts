import type { MigrationInterface, QueryRunner } from 'typeorm';

export class ProtectedHosts1797811200014 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE protected_hosts (
        id text PRIMARY KEY,
        name text NOT NULL,
        origin text NOT NULL UNIQUE,
        required_regions integer[] NOT NULL,
        required_groups text[] NOT NULL,
        required_roles text[] NOT NULL,
        required_kyc text[] NOT NULL,
        require_second_factor boolean NOT NULL,
        created_at timestamptz NOT NULL
      );

      CREATE TABLE hand_overs (
        code_hash bytea PRIMARY KEY,
        host_id text NOT NULL REFERENCES protected_hosts ON DELETE CASCADE,
        sign_in text NOT NULL,
        ticket text NOT NULL,
        expires_at timestamptz NOT NULL
      );
      CREATE INDEX ON hand_overs (host_id);
      CREATE INDEX ON hand_overs (expires_at)`);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE hand_overs, protected_hosts');
  }
}
