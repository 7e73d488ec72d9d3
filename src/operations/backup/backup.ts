import { OperatorError } from '../../platform/errors/refusal.js';
import type { Foundation } from '../../platform/platform.module.js';
import { VERSION } from '../../platform/version.js';
import { storeFor } from '../../uploads/uploads.module.js';
import { writeArchive, type WriteOptions } from '../archive/archive-file.js';
import type { Entry } from '../archive/archive.js';
import { checkKeysOpen } from '../encryption/encryption.repository.js';
import { LongTransaction } from '../transaction.repository.js';
import { ArchivedKeys } from './archived-keys.js';
import * as repository from './backup.repository.js';
import {
  type ArchiveSummary,
  MANIFEST,
  type Manifest,
  type Progress,
  summaryOf,
} from './manifest.js';
import { UploadCopier } from './upload-copier.js';

const MAX_ROUNDS = 50;

function json(name: string, value: unknown): Entry {
  return { name, bytes: Buffer.from(JSON.stringify(value, null, 1)) };
}

/**
 * One snapshot of the database, with the files that it names. The store has no snapshots, so the
 * files go first. Then a snapshot is tried: if one of its few new files has been deleted before
 * it could be read, a later one is. The server never waits for any of this.
 */
export class Backup {
  private readonly uploads: UploadCopier;
  private manifest: Manifest | undefined;

  constructor(
    private readonly foundation: Foundation,
    private readonly progress: Progress,
  ) {
    this.uploads = new UploadCopier(foundation.database, storeFor(foundation.settings), progress);
  }

  async writeTo(path: string, options: WriteOptions): Promise<ArchiveSummary & { bytes: number }> {
    const bytes = await writeArchive(path, this.entries(), options);
    return { ...summaryOf(this.manifest!, this.uploads.problems), bytes };
  }

  private async *entries(): AsyncIterable<Entry> {
    const { database, settings } = this.foundation;
    const early = await LongTransaction.run(database, 'snapshot', async (tx) => {
      if (!(await tx.hasTable('signing_keys')))
        throw new OperatorError('invalid', 'This database holds no Postern. Check DATABASE_URL.');
      return repository.uploadsIn(tx);
    });
    await checkKeysOpen(database, settings);
    yield* this.uploads.copy(early);

    for (let round = 0; round < MAX_ROUNDS; round++) {
      const tx = await LongTransaction.begin(database, 'snapshot');
      try {
        const rows = await repository.uploadsIn(tx);
        if (!(yield* this.uploads.copy(rows))) continue;
        yield* this.snapshot(tx, rows);
        return;
      } finally {
        await tx.close();
      }
    }
    throw new OperatorError('unavailable', 'Uploads are deleted faster than they can be read.');
  }

  private async *snapshot(
    tx: LongTransaction,
    uploads: repository.UploadRow[],
  ): AsyncIterable<Entry> {
    const { settings } = this.foundation;
    const tables = (await repository.tablesIn(tx)).map((table) => ({ ...table, rows: 0 }));
    await repository.holdTables(tx, tables);
    yield* new ArchivedKeys(settings).entries();

    for (const [index, table] of tables.entries()) {
      let parts = 0;
      for await (const bytes of repository.copyOut(tx, table)) {
        table.rows += repository.rowsIn(bytes);
        const place = `${index + 1} of ${tables.length}`;
        this.progress('Copying tables', `${place}: ${table.name}, ${table.rows} rows`);
        yield { name: `tables/${encodeURIComponent(table.name)}/${++parts}`, bytes };
      }
    }

    let jobs = 0;
    for await (const batch of repository.waitingJobs(tx))
      yield json(`jobs/${(jobs += batch.length)}`, batch);

    const server = await repository.serverOf(tx.client);
    const named = new Set(uploads.map(({ id }) => id));
    const supersededUploads = [...this.uploads.copied].filter((id) => !named.has(id));
    this.manifest = {
      postern: VERSION,
      postgres: server.version,
      issuer: settings.issuer.id,
      takenAt: server.now.toISOString(),
      migrations: await repository.migrationsIn(tx),
      tables,
      sequences: await repository.sequencesIn(tx),
      jobs,
      uploads: this.uploads.copied.size - supersededUploads.length,
      supersededUploads,
    };
    yield json(MANIFEST, this.manifest);
  }
}
