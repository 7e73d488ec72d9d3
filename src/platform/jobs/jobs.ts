import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { PoolClient } from 'pg';
import type PgBoss from 'pg-boss';
import type { EntityManager } from 'typeorm';
import { isDatabaseAway } from '../database/database-errors.js';
import { Database } from '../database/database.js';
import { messageOf } from '../errors/system.error.js';
import { Extensions } from '../extensions.js';
import { Logger } from '../logger.js';
import { jobQueue, QUEUE } from './job-queue.js';
import { JobRepository } from './job.repository.js';
import { Every, Periodic } from './periodic.js';

const WORKERS = 16;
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

/** On the method that does a kind of job. It gets the payload and the `Attempt`; if it throws, it is retried. */
export const OnJob = DiscoveryService.createDecorator<JobKind<unknown>>();

type Handler = (payload: unknown, attempt: Attempt) => Promise<void>;

/** Work that must outlive the request that caused it. A job runs at least once. */
@Injectable()
export class Jobs implements BeforeApplicationShutdown {
  private readonly boss = jobQueue({ query: (text, values) => this.patiently(text, values) });
  private readonly idle = new Set<string>();
  private started = false;

  constructor(
    private readonly database: Database,
    private readonly repository: JobRepository,
    private readonly extensions: Extensions,
    private readonly periodic: Periodic,
    private readonly logger: Logger,
  ) {}

  /** Commands add jobs, and only a server does them. */
  async start(): Promise<void> {
    this.boss.on('error', (error) => this.logger.error('The job queue failed', error));
    await this.boss.start();
    this.started = true;
    const options = { includeMetadata: true, pollingIntervalSeconds: 3600 } as const;
    for (let count = 0; count < WORKERS; count++) {
      const worker: string = await this.boss.work<Envelope>(QUEUE, options, async ([job]) => {
        this.idle.delete(worker);
        try {
          await this.run(job!);
        } finally {
          this.idle.add(worker);
          this.boss.notifyWorker(worker);
        }
      });
      this.idle.add(worker);
    }
  }

  /** One look for all workers, each of which would otherwise poll by itself. */
  @Every({ seconds: 0.5, name: 'fetch jobs' })
  async wakeWorkers(): Promise<void> {
    const due = await this.repository.countDue(WORKERS);
    for (const worker of [...this.idle].slice(0, due)) this.boss.notifyWorker(worker);
  }

  @Every({ seconds: LEASE_SECONDS, name: 'tidy the job queue' })
  async tidy(): Promise<void> {
    await jobQueue(this.database.pool).maintain();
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

  async beforeApplicationShutdown(): Promise<void> {
    if (this.started) await this.boss.stop({ timeout: LEASE_SECONDS * 1000 });
  }

  private async run({
    id,
    data,
    retryCount,
    retryLimit,
  }: PgBoss.JobWithMetadata<Envelope>): Promise<void> {
    const isLast = retryCount >= retryLimit;
    try {
      const handler = this.extensions
        .methods<JobKind<unknown>, Handler>(OnJob)
        .find(({ metadata }) => metadata.name === data.kind);
      if (!handler) throw new Error('This version of Postern does not know the job.');
      await handler.target(data.payload, { isLast });
    } catch (error) {
      const cause = messageOf(error);
      this.logger.warn(isLast ? 'A job failed for good' : 'A job failed and will be retried', {
        kind: data.kind,
        cause,
      });
      // pg-boss stores what is thrown, and a library's error may hold a secret.
      throw new Error(cause);
    }
    await this.boss.deleteJob(QUEUE, id);
  }

  /**
   * Outlasts a short outage, since a job whose end is not recorded runs again. It never throws:
   * pg-boss does not wait for that record, so an error would end the process.
   */
  private async patiently(text: string, values: unknown[]): Promise<{ rows: unknown[] }> {
    const deadline = Date.now() + LEASE_SECONDS * 1000;
    for (;;) {
      try {
        return await this.database.pool.query(text, values);
      } catch (error) {
        if (!isDatabaseAway(error) || this.periodic.signal.aborted || Date.now() > deadline) {
          this.logger.warn('Could not use the job queue, so a job may run again', {
            cause: messageOf(error),
          });
          return { rows: [] };
        }
        await sleep(500);
      }
    }
  }
}
