import { hash, verify } from '@node-rs/argon2';
import { say, type Wording } from '../../platform/errors/message.js';
import { newSecret } from '../../platform/sealing/secrets.js';
import { isForeignHash, readForeignHash } from './foreign/foreign-hash.js';
import { verifyForeign } from './foreign/verify-foreign.js';

const MIN_LENGTH = 8;
const MAX_LENGTH = 256;
/** The library's algorithm is Argon2id. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

let decoy: Promise<string> | undefined;

/** NIST SP 800-63B §5.1.1.2: keyboards compose the same character in different ways. */
function normalize(password: string): string {
  return password.normalize('NFKC');
}

export function passwordProblem(password: string): Wording | undefined {
  const { length } = Array.from(password.normalize('NFC'));
  if (length < MIN_LENGTH) return say('field.too_short', { count: MIN_LENGTH });
  return length > MAX_LENGTH ? say('field.too_long', { count: MAX_LENGTH }) : undefined;
}

export function hashPassword(password: string): Promise<string> {
  return hash(normalize(password), COST);
}

/** Takes as long without a hash as with one, so that timing does not show who has an account. */
export async function verifyPassword(
  password: string,
  stored: string | null | undefined,
): Promise<boolean> {
  const standIn = await (decoy ??= hashPassword(newSecret()));
  const isForeign = isForeignHash(stored);
  if (isForeign && (await verifyForeign(password, readForeignHash(stored)))) return true;
  // A foreign hash may be quick to refuse, so it is followed by the decoy too.
  const own = isForeign ? undefined : stored;
  return (await verify(own ?? standIn, normalize(password))) && Boolean(own);
}
