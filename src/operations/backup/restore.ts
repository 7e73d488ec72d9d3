import { MigrationExecutor } from 'typeorm';
import { lock } from '../../platform/database/database.js';
import { installJobQueue } from '../../platform/jobs/job-queue.js';
import type { Foundation } from '../../platform/platform.module.js';
import type { ByteStore } from '../../uploads/stores/byte-store.js';
import { storeFor } from '../../uploads/uploads.module.js';
import type { ArchiveFile } from '../archive/archive-file.js';
import { LongTransaction } from '../transaction.repository.js';
import { ArchivedKeys } from './archived-keys.js';
import * as repository from './backup.repository.js';
import { checkEmpty } from './check-empty.js';
import type { Contents } from './inspect-archive.js';
import { type ArchiveSummary, type Progress, summaryOf, type Table } from './manifest.js';

/** Loads an archive that has been inspected, in one transaction, which commits last of all. */
export class Restore {
  private readonly store: ByteStore;
  private readonly stored = new Set<string>();
  private readonly added: string[] = [];
  private readonly problems: string[] = [];

  constructor(
    private readonly foundation: Foundation,
    private readonly archive: ArchiveFile,
    private readonly contents: Contents,
    private readonly progress: Progress,
  ) {
    this.store = storeFor(foundation.settings);
  }

  async run(): Promise<ArchiveSummary> {
    const { database, settings } = this.foundation;
    await LongTransaction.run(database, 'write', async (tx) => {
      // A server or a command that starts now waits until the data is there.
      await lock(tx.runner.manager, 'migrations');
      await checkEmpty(tx, database);
      for await (const id of this.store.ids()) this.stored.add(id);
      try {
        await this.load(tx);
        new ArchivedKeys(settings).install(this.contents.keyFiles);
      } catch (error) {
        // What cannot be removed is a stray, which a second try or the nightly job deals with.
        for (const id of this.added) await this.store.remove(id).catch(() => {});
        throw error;
      }
    });
    this.noteDifferences();
    return summaryOf(this.contents.manifest, this.problems);
  }

  /** Builds the archive's schema, fills it, and lets the later migrations convert the data. */
  private async load(tx: LongTransaction): Promise<void> {
    const { manifest } = this.contents;
    this.progress('Making the schema');
    const executor = new MigrationExecutor(tx.source, tx.runner);
    for (let left = (await repository.migrationsIn(tx)).length; left > 0; left--)
      await executor.undoLastMigration();
    for (const migration of await executor.getPendingMigrations())
      if (manifest.migrations.includes(migration.name)) await executor.executeMigration(migration);
    await installJobQueue(this.foundation.database.pool);

    const made = await repository.tablesIn(tx);
    const tables = new Map<string, Table>();
    for (const table of manifest.tables) {
      if (made.some(({ name }) => name === table.name))
        tables.set(encodeURIComponent(table.name), table);
      else this.problems.push(`The table ${table.name} is not Postern's, and was left out.`);
    }
    await repository.refill(tx, made, () => this.loadEntries(tx, tables));
    await repository.setSequences(tx, manifest);
    await executor.executePendingMigrations();
  }

  private async loadEntries(tx: LongTransaction, tables: Map<string, Table>): Promise<void> {
    const entries = this.archive.entries((percent) => this.progress('Loading', `${percent}%`));
    for await (const { name, bytes } of entries) {
      const [kind, id = ''] = name.split('/');
      const table = tables.get(id);
      if (kind === 'tables' && table) await repository.copyIn(tx, table, bytes);
      if (kind === 'jobs') await repository.enqueueAgain(tx, bytes);
      if (kind === 'uploads' && this.contents.uploads.has(id)) await this.put(id, bytes);
    }
    this.progress('Checking references');
  }

  /** The store may be the one that the archive came from, as in a move between databases. */
  private async put(id: string, bytes: Buffer): Promise<void> {
    if (!this.stored.has(id)) this.added.push(id);
    else if ((await this.store.get(id))?.equals(bytes)) return;
    await this.store.put(id, bytes);
  }

  private noteDifferences(): void {
    const { manifest, uploads } = this.contents;
    const strays = [...this.stored].filter((id) => !uploads.has(id)).length;
    if (strays > 0)
      this.problems.push(
        `The store holds ${strays} files that the archive lacks. The nightly job will remove them.`,
      );
    if (manifest.issuer !== this.foundation.settings.issuer.id)
      this.problems.push(
        `The archive is of ${manifest.issuer}. Its tokens and passkeys need that POSTERN_ISSUER.`,
      );
  }
}
