import { Injectable } from '@nestjs/common';
import { LessThan } from 'typeorm';
import { Database, Statement } from '../platform/database/database.js';
import { type MaintenanceContext, Nightly } from '../platform/jobs/maintenance.js';
import { ByteStore } from './stores/byte-store.js';
import { Upload, UploadReservation } from './upload.entity.js';
import { UNUSED_SECONDS, UploadsService } from './uploads.service.js';
import { OwnUsages } from './usages/own-usages.js';

const BATCH = 500;
/** More strays than this, and more than files, suggest a database that is not this store's. */
const PLAUSIBLE_STRAYS = 20;

// One statement, so that an upload is seen either as reserved or as stored.
const STRAYS = new Statement<{ id: string }>(`
  SELECT id FROM unnest($1::text[]) AS stored (id)
   WHERE NOT EXISTS (SELECT FROM uploads u WHERE u.id = stored.id::uuid)
     AND NOT EXISTS (SELECT FROM upload_reservations r WHERE r.id = stored.id::uuid)`);

/** The nightly job's part in uploads. It never removes an adopted file. */
@Injectable()
export class UploadCleanup {
  constructor(
    private readonly database: Database,
    private readonly uploads: UploadsService,
    private readonly store: ByteStore,
    private readonly ownUsages: OwnUsages,
  ) {}

  @Nightly({ name: 'unusedUploads' })
  removeUnused({ signal }: MaintenanceContext): Promise<number> {
    return this.remove(
      `usage_type IS NULL AND created_at < now() - make_interval(secs => ${UNUSED_SECONDS})`,
      signal,
    );
  }

  @Nightly({ name: 'unwantedUploads' })
  removeUnwanted({ signal }: MaintenanceContext): Promise<number> {
    const unwanted = this.ownUsages
      .all()
      .map(({ name, wantedSql }) => `usage_type = '${name}' AND NOT (${wantedSql})`);
    return this.remove(unwanted.join(' OR '), signal);
  }

  private async remove(condition: string, signal: AbortSignal): Promise<number> {
    const batch = `id IN (SELECT id FROM uploads WHERE adoption_key IS NULL AND (${condition}) LIMIT ${BATCH} FOR UPDATE SKIP LOCKED)`;
    for (let total = 0; ;) {
      const count = await this.database.transaction((tx) => this.uploads.removeWhere(tx, batch));
      total += count;
      if (count < BATCH || signal.aborted) return total;
    }
  }

  @Nightly({ name: 'strayBytes', last: true }) async removeStrays({
    signal,
    force,
    warn,
  }: MaintenanceContext): Promise<number> {
    await this.database.manager.delete(UploadReservation, { expiresAt: LessThan(new Date()) });
    const strays: string[] = [];
    const batch: string[] = [];
    const sift = async () =>
      strays.push(...(await this.database.run(STRAYS, [batch.splice(0)])).map(({ id }) => id));
    for await (const id of this.store.ids()) {
      signal.throwIfAborted();
      if (batch.push(id) === BATCH) await sift();
    }
    await sift();

    if (
      !force &&
      strays.length > Math.max(PLAUSIBLE_STRAYS, await this.database.manager.count(Upload))
    ) {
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
