import { createHash, createHmac, pbkdf2, scrypt, timingSafeEqual } from 'node:crypto';
import { promisify } from 'node:util';
import { hashRaw } from '@node-rs/argon2';
import { Semaphore } from '../../../platform/semaphore.js';
import type { ForeignHash } from './foreign-hash.js';
import { ARGON2_TYPES, foreignHashProblem, MEBIBYTE, memoryOf } from './hash-limits.js';

/** Hashes that take more memory than this are verified one at a time. */
const LARGE = 32 * MEBIBYTE;
const large = new Semaphore(1);

const bytesOf = (base64 = '') => Buffer.from(base64, 'base64');

async function derive(
  input: Buffer,
  hash: Exclude<ForeignHash, { scheme: 'bcrypt' }>,
  length: number,
): Promise<Buffer> {
  switch (hash.scheme) {
    case 'digest':
      return createHash(hash.digest).update(input).digest();
    case 'hmac':
      return createHmac(hash.digest, bytesOf(hash.key)).update(input).digest();
    case 'pbkdf2':
      return promisify(pbkdf2)(input, bytesOf(hash.salt), hash.rounds, length, hash.digest);
    case 'argon2':
      return hashRaw(input, {
        algorithm: ARGON2_TYPES.indexOf(hash.type),
        version: hash.version === 16 ? 0 : 1,
        memoryCost: hash.kibibytes,
        timeCost: hash.passes,
        parallelism: hash.lanes,
        salt: bytesOf(hash.salt),
        outputLen: length,
      });
    case 'scrypt': {
      const maxmem = memoryOf(hash) + 8 * MEBIBYTE;
      const options = { N: hash.cost, r: hash.blockSize, p: hash.lanes, maxmem };
      return new Promise((resolve, reject) => {
        scrypt(input, bytesOf(hash.salt), length, options, (error, key) =>
          error ? reject(error) : resolve(key),
        );
      });
    }
  }
}

/** On the password as it was typed, since that is what the other system hashed. */
export async function verifyForeign(password: string, hash: ForeignHash): Promise<boolean> {
  if (foreignHashProblem(hash)) return false;
  const input = Buffer.concat([
    bytesOf(hash.before),
    Buffer.from(password, hash.encoding),
    bytesOf(hash.after),
  ]);
  if (hash.scheme === 'bcrypt') {
    const { verify } = await import('@node-rs/bcrypt');
    return verify(
      hash.ofSha256 ? createHash('sha256').update(input).digest('hex') : input,
      hash.hash,
    );
  }
  const expected = bytesOf(hash.hash);
  const work = () => derive(input, hash, expected.length);
  return timingSafeEqual(await (memoryOf(hash) > LARGE ? large.take(work) : work()), expected);
}
