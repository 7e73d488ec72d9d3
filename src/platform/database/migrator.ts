import { type EntityManager, MigrationExecutor } from 'typeorm';
import { OperatorError } from '../errors/refusal.js';
import { installJobQueue, isJobQueueInstalled } from '../jobs/job-queue.js';
import { type Database, lock } from './database.js';

export interface MigrationStatus {
  applied: string[];
  pending: string[];
}

/** Applies and reverts migrations, each run in one transaction and under one lock. */
export class Migrator {
  constructor(private readonly database: Database) {}

  status(): Promise<MigrationStatus> {
    return this.locked((tx) => this.statusIn(tx));
  }

  async up(): Promise<MigrationStatus> {
    const status = await this.change((executor) => executor.executePendingMigrations());
    await this.locked(() => installJobQueue(this.database.pool));
    return status;
  }

  /** Reverts the newest migration. */
  down(): Promise<MigrationStatus> {
    return this.change((executor) => executor.undoLastMigration());
  }

  /** A new embedded database is Postern's alone to set up; any other waits for the operator. */
  async requireCurrent(): Promise<void> {
    const [status, isNew] = await this.locked(
      async (tx) => [await this.statusIn(tx), !(await hasHistory(tx))] as const,
    );
    this.refuseNewerSchema(status);
    const isCurrent = status.pending.length === 0;
    if (isCurrent && (await isJobQueueInstalled(this.database.pool))) return;
    if (this.database.isEmbedded && (isNew || isCurrent)) {
      await this.up();
      return;
    }
    throw new OperatorError(
      'unavailable',
      `The database schema is behind (pending: ${status.pending.join(', ') || 'the job queue'}). ` +
        'Run "postern migrate up", or start with "postern serve --migrate".',
    );
  }

  private change(
    work: (executor: MigrationExecutor) => Promise<unknown>,
  ): Promise<MigrationStatus> {
    return this.locked(async (tx) => {
      this.refuseNewerSchema(await this.statusIn(tx));
      await work(new MigrationExecutor(this.database.source, tx.queryRunner));
      return this.statusIn(tx);
    });
  }

  private locked<T>(work: (tx: EntityManager) => Promise<T>): Promise<T> {
    return this.database.transaction(async (tx) => {
      await lock(tx, 'migrations');
      return work(tx);
    });
  }

  private get known(): string[] {
    return this.database.source.migrations.map((migration) => migration.constructor.name);
  }

  private async statusIn(tx: EntityManager): Promise<MigrationStatus> {
    const rows = (await hasHistory(tx))
      ? await tx.query<{ name: string }[]>('SELECT name FROM migrations ORDER BY id')
      : [];
    const applied = rows.map((row) => row.name);
    return { applied, pending: this.known.filter((name) => !applied.includes(name)) };
  }

  private refuseNewerSchema({ applied }: MigrationStatus): void {
    const unknown = applied.filter((name) => !this.known.includes(name));
    if (unknown.length === 0) return;
    throw new OperatorError(
      'unavailable',
      `The database schema is newer than this version of Postern (it has ${unknown.join(', ')}). ` +
        'Upgrade Postern, or run "postern migrate down" with the newer version.',
    );
  }
}

async function hasHistory(tx: EntityManager): Promise<boolean> {
  const [row] = await tx.query<{ found: boolean }[]>(
    `SELECT to_regclass('migrations') IS NOT NULL AS found`,
  );
  return row!.found;
}
