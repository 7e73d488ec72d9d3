import { Injectable } from '@nestjs/common';
import { Database, Statement } from '../database/database.js';
import { QUEUE } from './job-queue.js';

const DUE = new Statement(`
  SELECT FROM pgboss.job WHERE name = '${QUEUE}' AND state < 'active' AND start_after <= now() LIMIT $1`);

const BACKLOG = new Statement<{ jobs: number; maintenance: number }>(`
  SELECT (SELECT count(*) FROM pgboss.job WHERE state < 'active')::int AS jobs,
         (SELECT date_part('epoch', started_at) FROM maintenance_runs) AS maintenance`);

@Injectable()
export class JobRepository {
  constructor(private readonly database: Database) {}

  /** The jobs that wait, and when the nightly one last began. */
  async backlog(): Promise<typeof BACKLOG.row | undefined> {
    return (await this.database.run(BACKLOG))[0];
  }

  /** pg-boss's own count includes the jobs that wait for their retry. */
  async countDue(atMost: number): Promise<number> {
    return (await this.database.run(DUE, [atMost])).length;
  }
}
