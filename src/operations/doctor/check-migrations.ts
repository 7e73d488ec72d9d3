import type { Database } from '../../platform/database/database.js';
import { isJobQueueInstalled } from '../../platform/jobs/job-queue.js';
import { migrationsIn } from '../backup/backup.repository.js';
import { LongTransaction } from '../transaction.repository.js';
import { failed, type Finding, ok } from './finding.js';

/** Takes no lock, so it answers while a migration or a restore is running. */
export async function checkMigrations(database: Database): Promise<Finding> {
  const applied = await LongTransaction.run(database, 'snapshot', migrationsIn);
  const known = database.source.migrations.map((migration) => migration.constructor.name);
  const unknown = applied.filter((name) => !known.includes(name));
  if (unknown.length > 0)
    return failed(
      `The schema is newer than this version of Postern: it has ${unknown.join(', ')}.`,
      'Upgrade Postern, or run "postern migrate down" with the newer version.',
    );
  const pending = known.length - applied.length;
  if (pending > 0 || !(await isJobQueueInstalled(database.pool)))
    return failed(
      pending > 0
        ? `The schema lacks ${pending} of ${known.length} migrations.`
        : 'The job queue is missing.',
      'Run "postern migrate up".',
    );
  return ok(`All ${known.length} are applied.`);
}
