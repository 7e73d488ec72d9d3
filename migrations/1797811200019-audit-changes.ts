import type { MigrationInterface } from 'typeorm';

export class AuditChanges1797811200019 implements MigrationInterface {
  async up(): Promise<void> {}

  async down(): Promise<void> {}
}
