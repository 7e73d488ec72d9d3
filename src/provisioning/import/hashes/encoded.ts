import type { ForeignHash } from '../../../users/passwords/foreign/foreign-hash.js';
import { foreignHashProblem } from '../../../users/passwords/foreign/hash-limits.js';
import type { Credential } from '../records.js';
import { BadRecord } from '../report.js';

/** The message completes "The password hash …". */
export class BadHash extends Error {}

export const UNKNOWN_KIND = 'is of a kind that Postern cannot verify';

/** The credential that `read` finds, or why it is of no use. */
export function checkedHash(read: () => ForeignHash, subject = 'The password hash'): Credential {
  try {
    const hash = read();
    const problem = foreignHashProblem(hash);
    return problem ? { problem: `${subject} ${problem}.` } : { hash };
  } catch (error) {
    if (error instanceof BadRecord) return { problem: `${subject} is malformed: ${error.message}` };
    if (error instanceof BadHash) return { problem: `${subject} ${error.message}.` };
    throw error;
  }
}

// Node's decoders skip what they do not know, so each of these checks first. All give base 64.

/** Standard, URL-safe or with passlib's dot, padded or not. */
export function fromBase64(text = ''): string {
  const bare = /^([\w+/.-]*)={0,2}$/.exec(text)?.[1];
  if (bare === undefined || bare.length % 4 === 1)
    throw new BadHash('is malformed: it is not base 64');
  return Buffer.from(bare.replaceAll('.', '+'), 'base64').toString('base64');
}

export function fromHex(text = ''): string {
  if (text.length % 2 === 1 || /[^\da-f]/i.test(text))
    throw new BadHash(`is malformed: its ${text.length} characters are not whole bytes in hex`);
  return Buffer.from(text, 'hex').toString('base64');
}

export function fromText(text = ''): string {
  return Buffer.from(text).toString('base64');
}

export function ofLength(base64: string, expected: number): string {
  const length = Buffer.byteLength(base64, 'base64');
  if (length === expected) return base64;
  throw new BadHash(`is malformed: it has ${length} bytes in place of ${expected}`);
}
