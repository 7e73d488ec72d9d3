import type { Database } from '../../platform/database/database.js';
import { serverOf } from '../backup/backup.repository.js';
import { failed, type Finding, ok, skipped, warning } from './finding.js';

const NOTICEABLE_SECONDS = 5;
/** One step of an authenticator app's codes. */
const HARMFUL_SECONDS = 30;

async function skewOf(database: Database): Promise<number> {
  const before = Date.now();
  const { now } = await serverOf(database.pool);
  return (now.getTime() - (before + Date.now()) / 2) / 1000;
}

/** Asks no time server, so clocks that are all wrong alike pass. */
export async function checkClock(
  database: Database | undefined,
  issuerSkew: number | undefined,
): Promise<Finding> {
  const skews: [string, number][] = [];
  if (database) skews.push(['the database', await skewOf(database)]);
  if (issuerSkew !== undefined) skews.push(['the issuer', issuerSkew]);
  const [worst] = skews.toSorted(([, a], [, b]) => Math.abs(b) - Math.abs(a));
  if (!worst) return skipped('There is no other clock to compare with.');
  const seconds = Math.round(Math.abs(worst[1]));
  if (seconds < NOTICEABLE_SECONDS)
    return ok(`This clock agrees with ${skews.map(([name]) => name).join(' and ')}.`);
  return (seconds < HARMFUL_SECONDS ? warning : failed)(
    `The clock of ${worst[0]} is ${seconds} seconds ${worst[1] > 0 ? 'ahead of' : 'behind'} this one.`,
    'Keep every host in time with NTP, for example: timedatectl set-ntp true',
  );
}
