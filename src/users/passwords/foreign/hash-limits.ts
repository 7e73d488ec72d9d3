import type { ForeignHash } from './foreign-hash.js';

export const MEBIBYTE = 1024 * 1024;
export const ARGON2_TYPES = ['d', 'i', 'id'];

// Anyone can make Postern verify an account's hash, so each may cost a few seconds at the most.
const MAX_MEMORY = 256 * MEBIBYTE;
const MAX_MEMORY_PASSED = 2048 * MEBIBYTE;
const MAX_BCRYPT_COST = 15;
const MAX_PBKDF2_ROUNDS = 5_000_000;
const MAX_LANES = 16;

const DIGEST_BYTES = new Map(
  Object.entries({
    md5: 16,
    sha1: 20,
    ripemd160: 20,
    sha224: 28,
    sha256: 32,
    sha384: 48,
    sha512: 64,
  }),
);
const BCRYPT = /^\$2[aby]\$(0[4-9]|[1-3]\d)\$[./A-Za-z\d]{53}$/;
const BAD_PARAMETERS = 'is malformed: its parameters are not valid';

const bytesIn = (base64 = '') => Buffer.byteLength(base64, 'base64');
const areCounts = (...numbers: number[]) => numbers.every((n) => Number.isSafeInteger(n) && n > 0);
const tooCostly = (limit: string) => `costs too much to verify: the limit is ${limit}`;

/** The bytes that one verification takes. */
export function memoryOf(hash: ForeignHash): number {
  if (hash.scheme === 'argon2') return hash.kibibytes * 1024;
  return hash.scheme === 'scrypt' ? 128 * hash.cost * hash.blockSize : 0;
}

/** Why no password could ever be verified against this hash. It completes "The hash …". */
export function foreignHashProblem(hash: ForeignHash): string | undefined {
  const salts = [
    hash.before,
    hash.after,
    'salt' in hash ? hash.salt : '',
    'key' in hash ? hash.key : '',
  ];
  if (salts.some((salt) => bytesIn(salt) > 1024))
    return 'is malformed: its salt or key is too long';
  if (hash.scheme === 'bcrypt') {
    // bcrypt reads 72 bytes, so such a salt would leave little or nothing of the password.
    if (bytesIn(hash.before) > 64) return 'is unsafe: its salt leaves no room for the password';
    const cost = BCRYPT.exec(hash.hash)?.[1];
    if (!cost) return 'is malformed: bcrypt has 60 characters, and starts with $2a$, $2b$ or $2y$';
    return Number(cost) > MAX_BCRYPT_COST ? tooCostly(`bcrypt cost ${MAX_BCRYPT_COST}`) : undefined;
  }
  const length = bytesIn(hash.hash);
  if (length < 16 || length > 256) return `is malformed: it has ${length} bytes`;
  if (hash.scheme === 'argon2' || hash.scheme === 'scrypt') return memoryHardProblem(hash);

  const size = DIGEST_BYTES.get(hash.digest);
  if (!size) return `uses a digest other than ${[...DIGEST_BYTES.keys()].join(', ')}`;
  if (hash.scheme !== 'pbkdf2')
    return length === size ? undefined : `is malformed: it has ${length} bytes in place of ${size}`;
  if (!areCounts(hash.rounds)) return BAD_PARAMETERS;
  // Each block of the output runs all the rounds again.
  return hash.rounds * Math.ceil(length / size) > MAX_PBKDF2_ROUNDS
    ? tooCostly(`${MAX_PBKDF2_ROUNDS} rounds of PBKDF2`)
    : undefined;
}

function memoryHardProblem(
  hash: ForeignHash & { scheme: 'argon2' | 'scrypt' },
): string | undefined {
  const isSound =
    hash.scheme === 'argon2'
      ? areCounts(hash.kibibytes, hash.passes, hash.lanes) &&
        ARGON2_TYPES.includes(hash.type) &&
        [16, 19].includes(hash.version) &&
        hash.kibibytes >= 8 * hash.lanes &&
        bytesIn(hash.salt) >= 8
      : // RFC 7914 §2.
        areCounts(hash.cost, hash.blockSize, hash.lanes, Math.log2(hash.cost)) &&
        hash.cost < 2 ** (16 * hash.blockSize) &&
        hash.blockSize <= 1024;
  if (!isSound) return BAD_PARAMETERS;
  const passes = hash.scheme === 'argon2' ? hash.passes : 2 * hash.lanes;
  if (hash.lanes > MAX_LANES) return tooCostly(`${MAX_LANES} lanes`);
  if (memoryOf(hash) > MAX_MEMORY) return tooCostly('256 MiB of memory');
  return memoryOf(hash) * passes > MAX_MEMORY_PASSED
    ? tooCostly('2 GiB over all passes')
    : undefined;
}
