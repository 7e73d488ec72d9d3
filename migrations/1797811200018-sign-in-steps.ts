import type { MigrationInterface } from 'typeorm';

export class SignInSteps1797811200018 implements MigrationInterface {
  async up(): Promise<void> {}

  async down(): Promise<void> {}
}
