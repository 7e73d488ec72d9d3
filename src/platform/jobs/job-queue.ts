import type { Pool } from 'pg';
import PgBoss from 'pg-boss';
import { indexLanes } from './job.repository.js';

/** For jobs of any kind: those from a backup or from release 0.1, or sent before their queue exists. */
export const SHARED_QUEUE = 'postern';

export function jobQueue(
  pool: { query(text: string, values: unknown[]): Promise<{ rows: unknown[] }> },
  options: PgBoss.ConstructorOptions = {},
): PgBoss {
  return new PgBoss({
    db: { executeSql: (text, values) => pool.query(text, values) },
    migrate: false,
    schedule: false,
    supervise: false,
    archiveCompletedAfterSeconds: 3600,
    deleteAfterDays: 1,
    ...options,
  });
}

/** pg-boss keeps its tables in the schema `pgboss`, and migrates them itself. */
export async function installJobQueue(pool: Pool): Promise<void> {
  const boss = await jobQueue(pool, { migrate: true }).start();
  await boss.createQueue(SHARED_QUEUE);
  await indexLanes(pool);
  await boss.stop({ graceful: false });
}

export async function isJobQueueInstalled(pool: Pool): Promise<boolean> {
  const boss = jobQueue(pool);
  return Boolean(await boss.isInstalled()) && (await boss.getQueue(SHARED_QUEUE)) !== null;
}
