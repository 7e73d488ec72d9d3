import { randomBytes, randomUUID } from 'node:crypto';
import { statfs } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../platform/config/settings.js';
import type { Database } from '../../platform/database/database.js';
import type { ByteStore } from '../../uploads/stores/byte-store.js';
import { Upload } from '../../uploads/upload.entity.js';
import { storeFor } from '../../uploads/uploads.module.js';
import { failed, type Finding, ok, warning } from './finding.js';

const LOW_MEGABYTES = 500;

/** The oldest shows a store that was moved without its files, and the newest one not shared. */
async function lostUpload(database: Database, store: ByteStore): Promise<string | undefined> {
  for (const createdAt of ['ASC', 'DESC'] as const) {
    const [{ id } = {}] = await database.manager.find(Upload, { order: { createdAt }, take: 1 });
    if (id && !(await store.get(id)) && (await database.manager.existsBy(Upload, { id })))
      return id;
  }
  return undefined;
}

/** Writes, reads and removes one small file. `database` is given only if its schema is current. */
export async function checkStorage(settings: Settings, database?: Database): Promise<Finding> {
  const { s3, dataDirectory } = settings;
  const place = s3 ? `The bucket ${s3.bucket}` : join(dataDirectory, 'uploads');
  const store = storeFor(settings);
  const [id, bytes] = [randomUUID(), randomBytes(32)];
  await store.put(id, bytes);
  const read = await store.get(id).finally(() => store.remove(id));
  if (!read?.equals(bytes)) throw new Error(`${place} does not give back what was written.`);
  // Backups and the nightly job list the store, which a bucket's policy may forbid by itself.
  const listing = store.ids()[Symbol.asyncIterator]();
  await listing.next();
  await listing.return?.();

  const lost = database && (await lostUpload(database, store));
  if (lost)
    return failed(
      `${place} lacks the upload ${lost}.`,
      'Give every replica the same bucket or directory, and copy the files into it.',
    );
  const disk = await statfs(dataDirectory).catch(() => undefined);
  const free = disk ? Math.floor((disk.bavail * disk.bsize) / 1e6) : Infinity;
  if (free < LOW_MEGABYTES)
    return warning(`${dataDirectory} has ${free} MB free.`, 'Free some space, or grow the disk.');
  return ok(`${place} can be written, read and listed.`);
}
