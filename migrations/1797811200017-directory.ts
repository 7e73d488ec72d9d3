import type { MigrationInterface } from 'typeorm';

export class Directory1797811200017 implements MigrationInterface {
  async up(): Promise<void> {}

  async down(): Promise<void> {}
}
