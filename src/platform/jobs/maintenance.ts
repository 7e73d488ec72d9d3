import { Injectable } from '@nestjs/common';
import { Database, Statement } from '../database/database.js';
import { Refusal } from '../errors/refusal.js';
import { messageOf } from '../errors/system.error.js';
import { Logger } from '../logger.js';
import { Periodic } from './periodic.js';

// From 03:00 UTC, or as soon after as a server runs.
const CLAIM = new Statement(`
  UPDATE maintenance_runs SET started_at = now()
   WHERE started_at < date_bin('1 day', now(), '2000-01-01 03:00Z')
  RETURNING 1`);

export interface MaintenanceOptions {
  /** Also do what looks like the result of a wrong setting. */
  force?: boolean;
}

export interface MaintenanceContext extends MaintenanceOptions {
  /** Set when the server is stopping. */
  signal: AbortSignal;
  /** Something was left undone, and the task goes on. */
  warn: (problem: string) => void;
}

/** Returns how many things it has removed. */
type Task = (context: MaintenanceContext) => Promise<number>;

export interface MaintenanceReport {
  removed: Record<string, number>;
  problems: string[];
}

/** The nightly job: clean-ups that are too slow for every minute. */
@Injectable()
export class Maintenance {
  private readonly tasks = new Map<string, { task: Task; last: boolean }>();

  constructor(
    database: Database,
    private readonly periodic: Periodic,
    logger: Logger,
  ) {
    periodic.every(600, 'run the nightly maintenance', async () => {
      if ((await database.run(CLAIM)).length === 0) return;
      const { removed, problems } = await database.pool.patiently(() => this.run());
      logger.info('The nightly maintenance has run', removed);
      for (const problem of problems)
        logger.warn('The nightly maintenance left something undone', { problem });
    });
  }

  /** A `last` task tidies up after the others. */
  add(name: string, task: Task, { last = false } = {}): void {
    this.tasks.set(name, { task, last });
  }

  /** A task that fails does not stop the others. */
  async run(options: MaintenanceOptions = {}): Promise<MaintenanceReport> {
    const report: MaintenanceReport = { removed: {}, problems: [] };
    for (const [name, { task }] of [...this.tasks].toSorted(([, a], [, b]) => +a.last - +b.last)) {
      const warn = (problem: string) => void report.problems.push(`${name}: ${problem}`);
      try {
        report.removed[name] = await task({ ...options, warn, signal: this.periodic.signal });
      } catch (error) {
        warn((error instanceof Refusal && error.details.reason) || messageOf(error));
      }
    }
    return report;
  }
}
