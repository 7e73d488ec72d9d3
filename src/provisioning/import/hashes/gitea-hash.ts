import type { ForeignHash } from '../../../users/passwords/foreign/foreign-hash.js';
import { BadHash, fromHex, fromText, ofLength, UNKNOWN_KIND } from './encoded.js';

/** What a bare name in `passwd_hash_algo` stands for. */
const DEFAULTS = new Map([
  ['pbkdf2', [10_000, 50]],
  ['pbkdf2_v1', [10_000, 50]],
  ['pbkdf2_v2', [50_000, 50]],
  ['pbkdf2_hi', [320_000, 50]],
  ['argon2', [2, 65_536, 8, 50]],
  ['scrypt', [65_536, 16, 2, 50]],
]);

/** The columns `passwd_hash_algo`, `passwd` and `salt`. */
export function parseGiteaHash(algorithm: string, passwd: string, saltText: string): ForeignHash {
  const [name = '', ...given] = algorithm.toLowerCase().split('$');
  if (name === 'bcrypt') return { scheme: 'bcrypt', hash: passwd };
  const defaults = DEFAULTS.get(name);
  if (!defaults) throw new BadHash(UNKNOWN_KIND);
  const numbers = given.length === 0 ? defaults : given.map(Number);
  if (numbers.length !== defaults.length || !numbers.every(Number.isSafeInteger))
    throw new BadHash('is malformed: passwd_hash_algo has the wrong parameters');
  if (saltText === '') throw new BadHash('is malformed: it has no salt');

  const hash = ofLength(fromHex(passwd), numbers.at(-1)!);
  // Old salts are ten characters, used as they are.
  const salt = saltText.length === 10 ? fromText(saltText) : fromHex(saltText);
  const [first = 0, second = 0, lanes = 0] = numbers;
  if (name === 'scrypt')
    return { scheme: 'scrypt', cost: first, blockSize: second, lanes, salt, hash };
  if (name === 'argon2')
    return {
      scheme: 'argon2',
      type: 'id',
      version: 19,
      passes: first,
      kibibytes: second,
      lanes,
      salt,
      hash,
    };
  return { scheme: 'pbkdf2', digest: 'sha256', rounds: first, salt, hash };
}
