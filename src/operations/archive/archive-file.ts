import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { type FileHandle, open, rename, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { OperatorError } from '../../platform/errors/refusal.js';
import { codeOf, messageOf } from '../../platform/errors/system.error.js';
import { AGE_MAGIC, decrypt, encrypt } from './age.js';
import { type Entry, pack, unpack } from './archive.js';
import { decryptOld, OLD_MAGIC } from './old-envelope.js';

const READ_BYTES = 262_144;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export interface WriteOptions {
  passphrase?: string;
  /** Replace a file that exists. */
  force?: boolean;
}

/** The file appears whole or not at all, readable by its owner alone. Returns its size. */
export async function writeArchive(
  path: string,
  entries: AsyncIterable<Entry>,
  { passphrase, force }: WriteOptions,
): Promise<number> {
  const before = await stat(path).catch(() => undefined);
  if (before && !before.isFile())
    throw new OperatorError('invalid', `${path} is not a regular file.`);
  if (before?.size && !force)
    throw new OperatorError('conflict', `${path} exists. Choose another name, or add --force.`);

  const draft = `${path}.${randomUUID().slice(0, 8)}.part`;
  const file = await open(draft, 'wx', 0o600).catch((error: unknown) => {
    throw new OperatorError('invalid', `Cannot write ${path} (${codeOf(error)}).`);
  });
  // A draft holds keys, so an interrupted backup must not leave it behind.
  const abandon = () => {
    rmSync(draft, { force: true });
    process.exit(1);
  };
  for (const signal of SIGNALS) process.once(signal, abandon);
  try {
    const packed = pack(entries);
    await writeFile(file, passphrase === undefined ? packed : encrypt(packed, passphrase));
    await file.sync();
    await rename(draft, path);
    const directory = await open(dirname(path));
    await directory.sync().finally(() => directory.close());
    return (await file.stat()).size;
  } catch (error) {
    if (codeOf(error) !== 'ENOSPC') throw error;
    throw new OperatorError('unavailable', `The disk of ${path} is full. No archive was written.`);
  } finally {
    for (const signal of SIGNALS) process.off(signal, abandon);
    rmSync(draft, { force: true });
    await file.close();
  }
}

/** Stays open, so that what is loaded is the file that was checked. */
export class ArchiveFile {
  private constructor(
    private readonly file: FileHandle,
    private readonly size: number,
    private readonly decode: (bytes: AsyncIterable<Buffer>) => AsyncIterable<Uint8Array>,
  ) {}

  /** Asks for the passphrase only if the archive has one. */
  static async open(path: string, askPassphrase: () => Promise<string>): Promise<ArchiveFile> {
    const file = await open(path).catch((error: unknown) => {
      throw new OperatorError('invalid', `Cannot read ${path}: ${messageOf(error)}`);
    });
    try {
      const found = await file.stat();
      if (!found.isFile()) throw new OperatorError('invalid', `${path} is not a regular file.`);
      const head = (await file.read({ length: 32, position: 0 })).buffer.toString('latin1', 0, 32);
      const reader = head.startsWith(AGE_MAGIC)
        ? decrypt
        : head.startsWith(OLD_MAGIC) && decryptOld;
      const passphrase = reader ? await askPassphrase() : '';
      return new ArchiveFile(file, found.size, (bytes) =>
        reader ? reader(bytes, passphrase) : bytes,
      );
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  entries(onProgress: (percent: number) => void): AsyncIterable<Entry> {
    return unpack(this.decode(this.bytes(onProgress)));
  }

  close(): Promise<void> {
    return this.file.close();
  }

  private async *bytes(onProgress: (percent: number) => void): AsyncIterable<Buffer> {
    for (let position = 0; ;) {
      const chunk = Buffer.allocUnsafe(READ_BYTES);
      const { bytesRead } = await this.file.read(chunk, 0, READ_BYTES, position);
      if (bytesRead === 0) return;
      position += bytesRead;
      onProgress(Math.floor((100 * position) / this.size));
      yield chunk.subarray(0, bytesRead);
    }
  }
}
