import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { PoolClient } from 'pg';
import type PgBoss from 'pg-boss';
import type { EntityManager } from 'typeorm';
import { isDatabaseAway } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import { messageOf } from '../errors/system.error.js';
import { Logger } from '../logger.js';
import { jobQueue, QUEUE } from './job-queue.js';
import { Periodic } from './periodic.js';

const CONCURRENCY = 16;
/** A job whose worker died is run again after this long. */
const LEASE_SECONDS = 60;

/** A kind of job and its retries, which wait twice as long each time. The name is stored. */
export class JobKind<Payload> {
  declare readonly payload: Payload;

  constructor(
    readonly name: string,
    readonly retries: { limit: number; firstDelay: number },
  ) {}
}

export interface Attempt {
  isLast: boolean;
}

interface Envelope {
  kind: string;
  payload: unknown;
}

/** Work that must outlive the request that caused it. A job runs at least once. */
@Injectable()
export class Jobs implements OnApplicationShutdown {
  private readonly boss: PgBoss;
  private readonly handlers = new Map<
    string,
    (payload: never, attempt: Attempt) => Promise<void>
  >();
  private readonly running = new Set<Promise<void>>();
  private stopped = false;

  constructor(
    database: Database,
    periodic: Periodic,
    private readonly logger: Logger,
  ) {
    this.boss = jobQueue(database.pool);
    this.boss.on('error', (error) => logger.error('The job queue failed', error));
    periodic.every(0.5, 'fetch jobs', () => this.drain());
    periodic.every(LEASE_SECONDS, 'tidy the job queue', () => this.boss.maintain());
  }

  /** A handler that throws is retried. */
  handle<Payload>(
    kind: JobKind<Payload>,
    handler: (payload: Payload, attempt: Attempt) => Promise<void>,
  ): void {
    this.handlers.set(kind.name, handler);
  }

  /** The job exists only if `tx` commits. */
  async enqueue<Payload>(
    tx: EntityManager,
    kind: JobKind<Payload>,
    payload: Payload,
  ): Promise<void> {
    const connection = (await tx.queryRunner!.connect()) as PoolClient;
    await this.boss.send(QUEUE, { kind: kind.name, payload } satisfies Envelope, {
      db: { executeSql: (text, values) => connection.query(text, values) },
      retryLimit: kind.retries.limit,
      retryDelay: kind.retries.firstDelay,
      retryBackoff: true,
      expireInSeconds: LEASE_SECONDS,
    });
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.running);
  }

  onModuleDestroy(): void {
    this.stopped = true;
  }

  private async drain(): Promise<void> {
    while (!this.stopped) {
      if (this.running.size === CONCURRENCY) await Promise.race(this.running);
      const batchSize = CONCURRENCY - this.running.size;
      const jobs = await this.boss.fetch<Envelope>(QUEUE, { batchSize, includeMetadata: true });
      for (const job of jobs) {
        const run: Promise<void> = this.run(job)
          .catch((error: unknown) => this.logger.error('Could not record how a job ended', error))
          .finally(() => this.running.delete(run));
        this.running.add(run);
      }
      if (jobs.length < batchSize) return;
    }
  }

  private async run({
    id,
    data,
    retryCount,
    retryLimit,
  }: PgBoss.JobWithMetadata<Envelope>): Promise<void> {
    const isLast = retryCount >= retryLimit;
    try {
      const handler = this.handlers.get(data.kind);
      if (!handler) throw new Error('This version of Postern does not know the job.');
      await handler(data.payload as never, { isLast });
    } catch (error) {
      const cause = messageOf(error);
      this.logger.warn(isLast ? 'A job failed for good' : 'A job failed and will be retried', {
        kind: data.kind,
        cause,
      });
      await this.record(() => this.boss.fail(QUEUE, id, { cause }));
      return;
    }
    await this.record(() => this.boss.deleteJob(QUEUE, id));
  }

  /** Outlasts a short outage, since a job whose end is not recorded runs again. */
  private async record(end: () => Promise<unknown>): Promise<void> {
    const deadline = Date.now() + LEASE_SECONDS * 1000;
    for (;;) {
      try {
        await end();
        return;
      } catch (error) {
        if (!isDatabaseAway(error)) throw error;
        if (this.stopped || Date.now() > deadline) {
          this.logger.warn('Could not record how a job ended, so it will run again', {
            cause: messageOf(error),
          });
          return;
        }
        await sleep(500);
      }
    }
  }
}
