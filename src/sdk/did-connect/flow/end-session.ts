import { type FinalStatus, isLive, LIVE, type SessionRecord } from '../storage/session-record.js';
import { contextOf, inform, pushStatus } from './callbacks.js';
import type { Call } from './flow-setup.js';

/** How long past its expiry an accepted answer may take, and a result can be collected. */
export const GRACE = 60_000;

export interface Ending {
  status: FinalStatus;
  error?: string | undefined;
  callback?: 'onDecline' | 'onExpire';
}

export const EXPIRED: Ending = { status: 'expired', callback: 'onExpire' };

/**
 * Ends a session that is still where `record` found it. Only one caller can, on any replica, and
 * that one runs the callbacks.
 */
export async function endSession(
  call: Call,
  record: SessionRecord,
  { status, error, callback }: Ending,
): Promise<SessionRecord | undefined> {
  const { setup } = call;
  const ended = await setup.storage.update(
    record.token,
    { statuses: LIVE, step: record.step, challenge: record.challenge },
    { status, challenge: null, state: { ...record.state, error } },
  );
  if (!ended) return undefined;
  pushStatus(setup, ended);
  const context = contextOf(call, ended);
  if (callback) await inform(setup, ended, () => setup.options[callback]?.(context));
  await inform(setup, ended, () => setup.options.onComplete?.(context));
  await inform(setup, ended, () => endWaitingSession(call, ended, { status, error, callback }));
  return ended;
}

async function endWaitingSession(call: Call, { state }: SessionRecord, ending: Ending) {
  const waiting = state.prevToken ? await call.setup.storage.read(state.prevToken) : undefined;
  const setup = waiting && call.setup.setupOf(waiting);
  if (!setup) return;
  await endSession({ setup, req: call.req }, waiting, isOverdue(waiting) ? EXPIRED : ending);
}

/** A session whose answer came in time is not cut off while the app is dealing with it. */
export function isOverdue(record: SessionRecord): boolean {
  const grace = record.challenge === null ? GRACE : 0;
  return isLive(record) && record.expiresAt.getTime() + grace <= Date.now();
}
