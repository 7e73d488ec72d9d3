import { mkdir, open, opendir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { codeOf } from '../../platform/errors/system.error.js';
import { UUID } from '../upload.entity.js';
import { ByteStore, storeAway } from './byte-store.js';

const PARTIAL = '.part';

function unlessMissing(error: unknown): undefined {
  return codeOf(error) === 'ENOENT' ? undefined : storeAway(error);
}

export class DirectoryStore extends ByteStore {
  constructor(private readonly directory: string) {
    super();
  }

  put(id: string, bytes: Buffer): Promise<void> {
    return this.write(join(this.directory, id), bytes).catch(storeAway);
  }

  get(id: string): Promise<Buffer | undefined> {
    return readFile(join(this.directory, id)).catch(unlessMissing);
  }

  async remove(id: string): Promise<void> {
    for (const name of [id, id + PARTIAL])
      await rm(join(this.directory, name)).catch(unlessMissing);
  }

  async *ids(): AsyncIterable<string> {
    for await (const entry of (await opendir(this.directory).catch(unlessMissing)) ?? []) {
      const id = basename(entry.name, PARTIAL);
      if (entry.isFile() && UUID.test(id)) yield id;
    }
  }

  private async write(path: string, bytes: Buffer): Promise<void> {
    await mkdir(this.directory, { recursive: true, mode: 0o700 });
    const file = await open(path + PARTIAL, 'w', 0o600);
    await writeFile(file, bytes)
      .then(() => file.sync())
      .finally(() => file.close());
    await rename(path + PARTIAL, path);
    // The name is durable only once its directory is.
    const directory = await open(this.directory);
    await directory.sync().finally(() => directory.close());
  }
}
