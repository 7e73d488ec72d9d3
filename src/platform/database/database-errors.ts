import type { Wording } from '../errors/message.js';
import { Refusal } from '../errors/refusal.js';
import { codeOf, messageOf } from '../errors/system.error.js';

/** Connection failures, exhausted resources, shutdown, a standby, and a lost deadlock. */
const AWAY_CODE =
  /^(08...|53...|57P0.|25006|40P01|ECONNREFUSED|ECONNRESET|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH)$/;
/** A socket that is gone, and what the driver and the ORM give no code. */
const AWAY_MESSAGE =
  /^(connect ENOENT|Connection terminated|timeout exceeded when trying to connect|Client has encountered a connection error|Client was closed|Query runner already released)/;

/** The pool has given up on the server. It has a code, for the ORM wraps errors and keeps that. */
export class DatabaseAway extends Error {
  readonly code = '08006';
}

/** Whether the same request may well succeed a moment later. */
export function isDatabaseAway(error: unknown): boolean {
  return AWAY_CODE.test(codeOf(error) ?? '') || AWAY_MESSAGE.test(messageOf(error));
}

/** Something that the statement refers to was deleted while it ran. */
export function isBrokenReference(error: unknown): boolean {
  return codeOf(error) === '23503';
}

/** Turns the unique violation of a write into a conflict on `field`. */
export async function unique<T>(write: Promise<T>, field: string, wording: Wording): Promise<T> {
  try {
    return await write;
  } catch (error) {
    throw codeOf(error) === '23505' ? Refusal.field(field, wording, 'conflict') : error;
  }
}
