import { endSession, EXPIRED, GRACE, isOverdue } from './end-session.js';
import type { FlowSetup } from './flow-setup.js';

const BATCH = 500;
/** After this long, nobody serves the action of a session that is still open. */
const ABANDONED = 86_400_000;

/** Ends the overdue sessions of one action, and says how many. */
export async function expireSessions(setup: FlowSetup): Promise<number> {
  let total = 0;
  for (;;) {
    const before = total;
    const records = await setup.storage.overdue(setup.options.action, new Date(), BATCH);
    for (const record of records.filter(isOverdue)) {
      if (await endSession({ setup: setup.setupOf(record) ?? setup }, record, EXPIRED)) total += 1;
    }
    if (records.length < BATCH || total === before) return total;
  }
}

export function purgeSessions({ storage }: FlowSetup): Promise<void> {
  return storage.purge(new Date(Date.now() - GRACE), new Date(Date.now() - ABANDONED));
}
