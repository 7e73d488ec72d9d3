import { randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { decrypt, encrypt } from '../../src/operations/archive/age.js';
import { type Entry, pack, unpack } from '../../src/operations/archive/archive.js';
import { decryptOld } from '../../src/operations/archive/old-envelope.js';
import { inspectArchive } from '../../src/operations/backup/inspect-archive.js';
import { Refusal } from '../../src/platform/errors/refusal.js';
import { inOldEnvelope } from './old-envelope.js';

const PASSPHRASE = 'café au lait, twice';
const CHEAP = 1;
const BLOCK = 65_552;

async function* chunks(bytes: Buffer, size = 4096) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** The entries, or the refusal. Any other error fails the test. */
async function read(source): Promise<Entry[] | Refusal> {
  const found: Entry[] = [];
  try {
    for await (const entry of unpack(source)) found.push(entry);
    return found;
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}

const plain = (found) => found.map(({ name, bytes }) => [name, bytes.toString('hex')]);

const entries = fc.array(
  fc.record({
    name: fc.stringMatching(/^tables\/[a-z_]{1,120}$/),
    bytes: fc.uint8Array({ maxLength: 1500, size: 'max' }).map((bytes) => Buffer.from(bytes)),
  }),
  { maxLength: 3 },
);

/** A flipped bit, a lost end, or a lost middle. */
const damage = fc
  .tuple(fc.constantFrom('flip', 'cut', 'drop'), fc.noBias(fc.nat()), fc.nat(7))
  .map(([kind, place, bit]) => (bytes: Buffer) => {
    const at = place % bytes.length;
    if (kind === 'cut') return bytes.subarray(0, at);
    const middle = kind === 'flip' ? [bytes[at] ^ (1 << bit)] : [];
    return Buffer.concat([bytes.subarray(0, at), Buffer.from(middle), bytes.subarray(at + 1)]);
  });

test('damage, outside or inside the compression, is refused or changes no entry', () =>
  fc.assert(
    fc.asyncProperty(entries, damage, fc.boolean(), async (given, harm, isInside) => {
      const archive = await buffer(pack(given));
      const result = await read(
        chunks(isInside ? gzipSync(harm(gunzipSync(archive))) : harm(archive)),
      );
      expect(plain(result instanceof Refusal ? given : result)).toEqual(plain(given));
    }),
  ));

test('noise is refused, gzipped or not', () =>
  fc.assert(
    fc.asyncProperty(
      fc.uint8Array({ maxLength: 1100, size: 'max' }),
      fc.boolean(),
      async (noise, zip) => {
        const bytes = zip ? gzipSync(noise) : Buffer.from(noise);
        expect(await read(chunks(bytes))).toBeInstanceOf(Refusal);
      },
    ),
  ));

describe.each([
  ['age', (bytes) => buffer(encrypt(chunks(bytes), PASSPHRASE, CHEAP)), decrypt],
  ['the envelope of release 0.1', (bytes) => inOldEnvelope(bytes, PASSPHRASE, CHEAP), decryptOld],
])('in %s', (_, sealed, open) => {
  const opened = (bytes, passphrase = PASSPHRASE) => buffer(open(chunks(bytes), passphrase));

  test('an archive gives back its entries, however it is cut into chunks', () =>
    fc.assert(
      fc.asyncProperty(entries, fc.integer({ min: 50, max: 3000 }), async (given, size) => {
        const archive = await sealed(await buffer(pack(given)));
        expect(plain(await read(open(chunks(archive, size), PASSPHRASE)))).toEqual(plain(given));
      }),
    ));

  test('any damage to an encrypted archive is refused', async () => {
    const archive = await sealed(await buffer(pack([{ name: 'a', bytes: randomBytes(200) }])));
    await fc.assert(
      fc.asyncProperty(damage, async (harm) => {
        expect(await read(open(chunks(harm(archive)), PASSPHRASE))).toBeInstanceOf(Refusal);
      }),
    );
  });

  test('encrypted blocks cannot be swapped, or cut off at a boundary', async () => {
    const text = randomBytes(3 * 65_536);
    const whole = await sealed(text);
    expect((await opened(whole, PASSPHRASE.normalize('NFD'))).equals(text)).toBe(true);
    const header = whole.length - 3 * BLOCK;
    const [a, b, c] = [0, 1, 2].map((n) => whole.subarray(header + n * BLOCK).subarray(0, BLOCK));
    for (const blocks of [[b, a, c], [a, b], []]) {
      const changed = Buffer.concat([whole.subarray(0, header), ...blocks]);
      await expect(opened(changed)).rejects.toThrow('damaged');
    }
    await expect(opened(whole, 'another')).rejects.toThrow('passphrase is wrong');
  });
});

test('a later format is refused as newer', async () => {
  const tar = gunzipSync(await buffer(pack([])));
  tar.write('2', 512);
  expect(await read(chunks(gzipSync(tar)))).toHaveProperty(
    'message',
    expect.stringContaining('newer'),
  );
});

test('a failure of the source fails the writing, and a reader that leaves stops the source', async () => {
  let ended = 0;
  async function* source(count) {
    try {
      for (let n = 0; n < count; n++) yield { name: 'a', bytes: randomBytes(100_000) };
      throw new Error('The database went away.');
    } finally {
      ended++;
    }
  }
  await expect(buffer(pack(source(3)))).rejects.toThrow('went away');
  const endless = pack(source(Infinity));
  await endless.next();
  await endless.return(undefined);
  expect(ended).toBe(2);
});

test('a failure of the source fails the encryption too', async () => {
  async function* source() {
    yield randomBytes(100_000);
    throw new Error('The database went away.');
  }
  await expect(buffer(encrypt(source(), PASSPHRASE, CHEAP))).rejects.toThrow('went away');
});

test.each(['uploads/../../keys/x', 'other'])('an entry named %s is refused', async (name) => {
  const archive = pack([{ name, bytes: Buffer.alloc(1) }]);
  await expect(inspectArchive(unpack(archive), [])).rejects.toThrow('unknown entry');
});
