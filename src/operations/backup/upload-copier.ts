import { createHash } from 'node:crypto';
import type { Database } from '../../platform/database/database.js';
import type { ByteStore } from '../../uploads/stores/byte-store.js';
import type { Entry } from '../archive/archive.js';
import { uploadExists, type UploadRow } from './backup.repository.js';
import type { Progress } from './manifest.js';

/** Reads at a time, which hides a bucket's latency. */
const READ_AHEAD = 4;

/** Copies each file's bytes once, over as many rounds as a backup takes. They never change. */
export class UploadCopier {
  readonly copied = new Set<string>();
  readonly problems: string[] = [];
  private readonly lost = new Set<string>();

  constructor(
    private readonly database: Database,
    private readonly store: ByteStore,
    private readonly progress: Progress,
  ) {}

  /** Returns false if a file was deleted before it could be read. */
  async *copy(rows: UploadRow[]): AsyncGenerator<Entry, boolean> {
    const wanted = rows.filter(({ id }) => !this.copied.has(id) && !this.lost.has(id));
    let isComplete = true;
    for (let at = 0; at < wanted.length; at += READ_AHEAD) {
      const group = wanted.slice(at, at + READ_AHEAD);
      const contents = await Promise.all(group.map(({ id }) => this.store.get(id)));
      for (const [index, { id, sha256 }] of group.entries()) {
        const bytes = contents[index];
        if (bytes) {
          if (!createHash('sha256').update(bytes).digest().equals(sha256))
            this.problems.push(`The upload ${id} has changed in the store; it is kept as it is.`);
          this.copied.add(id);
          yield { name: `uploads/${id}`, bytes };
        } else if (await uploadExists(this.database, id)) {
          this.lost.add(id);
          this.problems.push(`The store has lost the upload ${id}, so the archive lacks it.`);
        } else {
          isComplete = false;
        }
      }
      this.progress('Copying uploads', `${at + group.length} of ${wanted.length}`);
    }
    return isComplete;
  }
}
