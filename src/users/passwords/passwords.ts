import { hash, verify } from '@node-rs/argon2';
import { newSecret } from '../../platform/sealing/secrets.js';

const MIN_LENGTH = 8;
const MAX_LENGTH = 256;
/** The library's algorithm is Argon2id. */
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };

let decoy: Promise<string> | undefined;

/** NIST SP 800-63B §5.1.1.2: keyboards compose the same character in different ways. */
function normalize(password: string): string {
  return password.normalize('NFKC');
}

export function passwordProblem(password: string): string | undefined {
  const { length } = Array.from(password.normalize('NFC'));
  if (length < MIN_LENGTH) return `must be at least ${MIN_LENGTH} characters long`;
  return length > MAX_LENGTH ? `must be at most ${MAX_LENGTH} characters long` : undefined;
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
  return (await verify(stored ?? standIn, normalize(password))) && Boolean(stored);
}
