import type { SessionRecord } from '../storage/session-record.js';
import { isToken } from './browser-secret.js';
import { endSession, EXPIRED, GRACE, isOverdue } from './end-session.js';
import type { Call } from './flow-setup.js';

/** A session of this action as it stands now, whether or not a sweep has come by. */
export async function findSession(call: Call, token: unknown): Promise<SessionRecord | undefined> {
  const { storage, options } = call.setup;
  const record = isToken(token) ? await storage.read(token) : undefined;
  if (record?.action !== options.action) return undefined;
  if (isOverdue(record))
    return (await endSession(call, record, EXPIRED)) ?? storage.read(record.token);
  return record.expiresAt.getTime() + GRACE > Date.now() ? record : undefined;
}
