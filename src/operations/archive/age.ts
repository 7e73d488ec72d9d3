/** Encryption of a stream under a passphrase, in the format of age-encryption.org/v1. */
import { ReadableStream } from 'node:stream/web';
import { messageOf } from '../../platform/errors/system.error.js';
import { damaged, wrongPassphrase } from './archive-errors.js';

export const AGE_MAGIC = 'age-encryption.org/';

/** scrypt's log2 N: 128 MiB. */
const COST = 17;

type Bytes = AsyncIterable<Uint8Array>;

const streamOf = (source: Bytes) =>
  ReadableStream.from(source) as globalThis.ReadableStream<Uint8Array>;

export async function* encrypt(source: Bytes, passphrase: string, cost = COST): Bytes {
  const encrypter = new (await import('age-encryption')).Encrypter();
  encrypter.setPassphrase(passphrase.normalize('NFC'));
  encrypter.setScryptWorkFactor(cost);
  yield* await encrypter.encrypt(streamOf(source));
}

/** Yields only what has been authenticated. */
export async function* decrypt(source: Bytes, passphrase: string): Bytes {
  const decrypter = new (await import('age-encryption')).Decrypter();
  decrypter.addPassphrase(passphrase.normalize('NFC'));
  try {
    yield* await decrypter.decrypt(streamOf(source));
  } catch (error) {
    const problem = messageOf(error);
    throw problem.startsWith('no identity matched') ? wrongPassphrase() : damaged(problem);
  }
}
