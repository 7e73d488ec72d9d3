import { setTimeout as sleep } from 'node:timers/promises';
import { type BeforeApplicationShutdown, Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import type { PoolClient } from 'pg';
import type PgBoss from 'pg-boss';
import type { EntityManager } from 'typeorm';
import { isDatabaseAway } from '../database/database-errors.js';
import { Database, lock } from '../database/database.js';
import { messageOf } from '../errors/system.error.js';
import { Extensions } from '../extensions.js';
import { Logger } from '../logger.js';
import { jobQueue, SHARED_QUEUE } from './job-queue.js';
import { Periodic } from './periodic.js';

/** For each queue. They take turns to poll, so a job waits about half a second. */
const WORKERS = 4;
const POLL_SECONDS = 2;
const SHARED_POLL_SECONDS = 10;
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

const queueOf = ({ name }: JobKind<unknown>) => name.replaceAll(' ', '-');

/** Work that must outlive the request that caused it. A job runs at least once. */
@Injectable()
export class Jobs implements BeforeApplicationShutdown {
  private readonly boss = jobQueue(
    { query: (text, values) => this.patiently(text, values) },
    { supervise: true, maintenanceIntervalSeconds: LEASE_SECONDS / 2 },
  );

  constructor(
    private readonly database: Database,
    private readonly extensions: Extensions,
    private readonly periodic: Periodic,
    private readonly logger: Logger,
  ) {}

  /** Commands add jobs, and only a server does them. Each kind has its queue and its workers. */
  async start(): Promise<void> {
    this.boss.on('error', (error) => this.logger.error('The job queue failed', error));
    const queues = this.handlers().map(({ metadata }) => queueOf(metadata));
    // Two replicas that made the same queue at once would deadlock.
    await this.database.transaction(async (tx) => {
      await lock(tx, 'job queues');
      for (const queue of queues) await this.boss.createQueue(queue);
    });
    await this.boss.start();
    for (let turn = 0; turn < WORKERS; turn++) {
      for (const queue of queues) void this.work(queue, POLL_SECONDS, turn);
      void this.work(SHARED_QUEUE, SHARED_POLL_SECONDS, turn);
    }
  }

  /** The job exists only if `tx` commits. */
  async enqueue<Payload>(
    tx: EntityManager,
    kind: JobKind<Payload>,
    payload: Payload,
  ): Promise<void> {
    const connection = (await tx.queryRunner!.connect()) as PoolClient;
    const send = (queue: string) =>
      this.boss.send(queue, { kind: kind.name, payload } satisfies Envelope, {
        db: { executeSql: (text, values) => connection.query(text, values) },
        retryLimit: kind.retries.limit,
        retryDelay: kind.retries.firstDelay,
        retryBackoff: true,
        expireInSeconds: LEASE_SECONDS,
      });
    // Null if no server has made the queue yet.
    if ((await send(queueOf(kind))) === null) await send(SHARED_QUEUE);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await this.boss.stop({ timeout: LEASE_SECONDS * 1000 });
  }

  private handlers() {
    return this.extensions.methods<JobKind<unknown>, Handler>(OnJob);
  }

  private async work(queue: string, seconds: number, turn: number): Promise<void> {
    await sleep((turn * seconds * 1000) / WORKERS, undefined, { ref: false });
    if (this.periodic.signal.aborted) return;
    const options = { includeMetadata: true, pollingIntervalSeconds: seconds } as const;
    const worker: string = await this.boss.work<Envelope>(queue, options, ([job]) =>
      // pg-boss 10 would wait out the interval, however many jobs are due.
      this.run(job!).finally(() => this.boss.notifyWorker(worker)),
    );
  }

  private async run(job: PgBoss.JobWithMetadata<Envelope>): Promise<void> {
    const { kind, payload } = job.data;
    const isLast = job.retryCount >= job.retryLimit;
    try {
      const handler = this.handlers().find(({ metadata }) => metadata.name === kind);
      if (!handler) throw new Error('This version of Postern does not know the job.');
      await handler.target(payload, { isLast });
    } catch (error) {
      const cause = messageOf(error);
      this.logger.warn(isLast ? 'A job failed for good' : 'A job failed and will be retried', {
        kind,
        cause,
      });
      // pg-boss stores what is thrown, and a library's error may hold a secret.
      throw new Error(cause);
    }
    await this.boss.deleteJob(job.name, job.id);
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
