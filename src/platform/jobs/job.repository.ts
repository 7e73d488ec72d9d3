import { Injectable } from '@nestjs/common';
import { Database, Statement } from '../database/database.js';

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
}
