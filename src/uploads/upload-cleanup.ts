import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, In, LessThan, Repository } from 'typeorm';
import { Database } from '../platform/database/database.js';
import { type MaintenanceContext, Nightly } from '../platform/jobs/maintenance.js';
import { CLEANUP_BATCH, CleanupRepository } from './cleanup.repository.js';
import { ByteStore } from './stores/byte-store.js';
import { Upload, UploadReservation } from './upload.entity.js';
import { UNUSED_SECONDS, UploadsService } from './uploads.service.js';
import { OwnUsages } from './usages/own-usages.js';

/** More strays than this, and more than files, suggest a database that is not this store's. */
const PLAUSIBLE_STRAYS = 20;

/** The nightly job's part in uploads. It never removes an adopted file. */
@Injectable()
export class UploadCleanup {
  constructor(
    @InjectRepository(Upload) private readonly files: Repository<Upload>,
    @InjectRepository(UploadReservation)
    private readonly reservations: Repository<UploadReservation>,
    private readonly repository: CleanupRepository,
    private readonly database: Database,
    private readonly uploads: UploadsService,
    private readonly store: ByteStore,
    private readonly ownUsages: OwnUsages,
  ) {}

  @Nightly({ name: 'unusedUploads' })
  removeUnused({ signal }: MaintenanceContext): Promise<number> {
    return this.remove(signal, (tx) => this.repository.lockUnused(tx, UNUSED_SECONDS));
  }

  @Nightly({ name: 'unwantedUploads' })
  removeUnwanted({ signal }: MaintenanceContext): Promise<number> {
    return this.remove(signal, (tx) => this.repository.lockUnwanted(tx, this.ownUsages.all()));
  }

  private async remove(
    signal: AbortSignal,
    lockBatch: (tx: EntityManager) => Promise<string[]>,
  ): Promise<number> {
    for (let total = 0; ;) {
      const count = await this.database.transaction(async (tx) =>
        this.uploads.removeWhere(tx, { id: In(await lockBatch(tx)) }),
      );
      total += count;
      if (count < CLEANUP_BATCH || signal.aborted) return total;
    }
  }

  @Nightly({ name: 'strayBytes', last: true })
  async removeStrays({ signal, force, warn }: MaintenanceContext): Promise<number> {
    await this.reservations.delete({ expiresAt: LessThan(new Date()) });
    const strays: string[] = [];
    const batch: string[] = [];
    const sift = async () => strays.push(...(await this.repository.straysAmong(batch.splice(0))));
    for await (const id of this.store.ids()) {
      signal.throwIfAborted();
      if (batch.push(id) === CLEANUP_BATCH) await sift();
    }
    await sift();

    if (!force && strays.length > Math.max(PLAUSIBLE_STRAYS, await this.files.count())) {
      warn(
        `${strays.length} stored files have no row, which is most of them. If the database and the store do belong together, run: postern maintenance --force`,
      );
      return 0;
    }
    for (const id of strays) {
      signal.throwIfAborted();
      await this.store.remove(id);
    }
    return strays.length;
  }
}
