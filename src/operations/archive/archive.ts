/** Named entries in a gzipped tar, between one that names the format and one with their digest. */
import { createHash, type Hash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { OperatorError, Refusal } from '../../platform/errors/refusal.js';
import { messageOf } from '../../platform/errors/system.error.js';
import { damaged, tooNew } from './archive-errors.js';

const FORMAT = 1;
const FIRST = 'postern-backup';
const LAST = 'sha256';
/** An entry is held in memory. The largest is an adopted upload, of 100 MiB. */
const MAX_ENTRY_BYTES = 256 * 2 ** 20;

export interface Entry {
  name: string;
  bytes: Buffer;
}

function addTo(hash: Hash, { name, bytes }: Entry): void {
  hash.update(`${name}\n${bytes.length}\n`).update(bytes);
}

async function* framed(entries: AsyncIterable<Entry> | Entry[]): AsyncIterable<Entry> {
  const hash = createHash('sha256');
  yield { name: FIRST, bytes: Buffer.from(`${FORMAT}\n`) };
  for await (const entry of entries) {
    if (entry.bytes.length > MAX_ENTRY_BYTES)
      throw new OperatorError('too_large', `${entry.name} is too large for an archive.`);
    addTo(hash, entry);
    yield entry;
  }
  yield { name: LAST, bytes: Buffer.from(`${hash.digest('hex')}\n`) };
}

export async function* pack(entries: AsyncIterable<Entry> | Entry[]): AsyncGenerator<Buffer> {
  const tar = (await import('tar-stream')).default.pack();
  // The fastest level, since the server shares the processor and uploads do not shrink.
  const gzip = createGzip({ level: 1, chunkSize: 65_536 });
  const fill = async () => {
    for await (const { name, bytes } of framed(entries)) {
      await new Promise<void>((resolve, reject) => {
        tar
          .entry({ name, mode: 0o600 }, bytes, (error) => (error ? reject(error) : resolve()))
          .on('error', reject);
      });
    }
    tar.finalize();
  };
  // Every failure reaches the caller through `gzip`.
  pipeline(tar as AsyncIterable<Buffer>, gzip).catch(() => {});
  const filling = fill().catch((error: Error) => void gzip.destroy(error));
  try {
    yield* gzip as AsyncIterable<Buffer>;
  } finally {
    tar.destroy();
    await filling;
  }
}

async function* untar(source: AsyncIterable<Uint8Array>): AsyncIterable<Entry> {
  const tar = (await import('tar-stream')).default.extract();
  let cause: unknown;
  const feeding = pipeline(source, createGunzip({ chunkSize: 65_536 }), tar as never).catch(
    (error: unknown) => void (cause = error),
  );
  try {
    for await (const entry of tar) {
      const { name, type, size } = entry.header;
      if (type !== 'file' || !(size <= MAX_ENTRY_BYTES)) throw damaged('an entry is not valid');
      yield { name, bytes: await buffer(entry as AsyncIterable<Buffer>) };
    }
    await feeding;
  } catch (error) {
    tar.destroy();
    await feeding;
    if (error instanceof Refusal || !cause) cause = error;
  }
  if (cause) throw cause instanceof Refusal ? cause : damaged(messageOf(cause));
}

function checkFormat({ name, bytes }: Entry): void {
  const format = name === FIRST ? Number(bytes.toString('latin1', 0, 16)) : NaN;
  if (format > FORMAT) throw tooNew(`format ${format}`);
  if (format !== FORMAT) throw damaged('it does not begin with its format');
}

/** The entries are known to be sound only once this has ended without throwing. */
export async function* unpack(source: AsyncIterable<Uint8Array>): AsyncGenerator<Entry> {
  const hash = createHash('sha256');
  let place: 'start' | 'middle' | 'end' = 'start';
  for await (const entry of untar(source)) {
    if (place === 'end') throw damaged('it goes on after its checksum');
    if (place === 'start') {
      checkFormat(entry);
      place = 'middle';
    } else if (entry.name === LAST) {
      if (entry.bytes.toString() !== `${hash.digest('hex')}\n`)
        throw damaged('its checksum does not match');
      place = 'end';
    } else {
      addTo(hash, entry);
      yield entry;
    }
  }
  if (place !== 'end') throw damaged('it ends too early');
}
