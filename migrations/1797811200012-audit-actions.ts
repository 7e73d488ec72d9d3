import type { MigrationInterface, QueryRunner } from 'typeorm';

export class AuditActions1797811200012 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('CREATE INDEX ON audit_events (action, id)');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP INDEX audit_events_action_id_idx');
  }
}
