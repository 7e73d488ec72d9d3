/** Jobs go in and out in the terms of the queue's API, since its tables change with its version. */
import type { Pool } from 'pg';
import type PgBoss from 'pg-boss';
import { jobQueue } from '../../platform/jobs/job-queue.js';
import type { LongTransaction } from '../long-transaction.js';

// One that is running may not finish, so it runs again: a job runs at least once.
const WAITING = `
  SELECT id, name, data, start_after AS "startAfter",
         greatest(retry_limit - retry_count, 0) AS "retryLimit",
         retry_delay AS "retryDelay", retry_backoff AS "retryBackoff",
         extract(epoch FROM expire_in)::int AS "expireInSeconds"
    FROM pgboss.job
   WHERE state IN ('created', 'retry', 'active')`;

export async function* waitingJobs(tx: LongTransaction): AsyncIterable<object[]> {
  if (await tx.hasTable('pgboss.job')) yield* tx.batches(WAITING);
}

export async function enqueueAgain(tx: LongTransaction, pool: Pool, part: Buffer): Promise<void> {
  await jobQueue(pool).insert(JSON.parse(part.toString()) as PgBoss.JobInsert[], {
    db: { executeSql: (text, values) => tx.client.query(text, values) },
  });
}
