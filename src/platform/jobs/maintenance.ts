import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { InjectRepository } from '@nestjs/typeorm';
import { Raw, Repository } from 'typeorm';
import { Database } from '../database/database.js';
import { Refusal } from '../errors/refusal.js';
import { messageOf } from '../errors/system.error.js';
import { Extensions } from '../extensions.js';
import { Logger } from '../logger.js';
import { MaintenanceRun } from './maintenance-run.entity.js';
import { Every, Periodic } from './periodic.js';

/** On a method of the nightly job. A `last` one tidies up after the others. */
export const Nightly = DiscoveryService.createDecorator<{ name: string; last?: boolean }>();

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
  constructor(
    @InjectRepository(MaintenanceRun) private readonly runs: Repository<MaintenanceRun>,
    private readonly database: Database,
    private readonly extensions: Extensions,
    private readonly periodic: Periodic,
    private readonly logger: Logger,
  ) {}

  /** From 03:00 UTC, or as soon after as a server runs. */
  @Every({ seconds: 600, name: 'run the nightly maintenance' })
  async runIfDue(): Promise<void> {
    const isDue = Raw((column) => `${column} < date_bin('1 day', now(), '2000-01-01 03:00Z')`);
    const { affected } = await this.runs.update({ startedAt: isDue }, { startedAt: () => 'now()' });
    if (!affected) return;
    const { removed, problems } = await this.database.pool.patiently(() => this.run());
    this.logger.info('The nightly maintenance has run', removed);
    for (const problem of problems)
      this.logger.warn('The nightly maintenance left something undone', { problem });
  }

  /** A task that fails does not stop the others. */
  async run(options: MaintenanceOptions = {}): Promise<MaintenanceReport> {
    const report: MaintenanceReport = { removed: {}, problems: [] };
    const tasks = this.extensions
      .methods<{ name: string; last?: boolean }, Task>(Nightly)
      .toSorted((a, b) => Number(a.metadata.last ?? 0) - Number(b.metadata.last ?? 0));
    for (const { metadata, target: task } of tasks) {
      const { name } = metadata;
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
