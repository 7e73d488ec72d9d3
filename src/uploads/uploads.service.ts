import { createHash, randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import {
  Any,
  type EntityManager,
  type FindOptionsWhere,
  IsNull,
  MoreThan,
  Repository,
} from 'typeorm';
import type { Actor } from '../access/actor.js';
import { Settings } from '../platform/config/settings.js';
import { Database, lock } from '../platform/database/database.js';
import { findOrRefuse } from '../platform/database/find.js';
import { say } from '../platform/errors/message.js';
import { Refusal } from '../platform/errors/refusal.js';
import { messageOf } from '../platform/errors/system.error.js';
import { fileTooLarge } from '../platform/http/file-routes.js';
import { SentFile } from '../platform/http/multipart.js';
import { Logger } from '../platform/logger.js';
import { epochSeconds, secondsFromNow } from '../platform/time.js';
import { cleanImage, isImageType } from './content/images.js';
import { mediaTypeOf } from './content/media-type.js';
import { tidyFilename } from './content/sent-file.js';
import { ByteStore, storeAway } from './stores/byte-store.js';
import { UploadView } from './upload.dto.js';
import { routeOfUpload, Upload, UploadReservation, UUID } from './upload.entity.js';

/** Either lets an app upload for its user. */
export const UPLOAD_SCOPES = ['write:user', 'write:upload'];

const RESERVATION_SECONDS = 600;
/** How long a file may wait to be linked. */
export const UNUSED_SECONDS = 2 * 86_400;

type Provenance = Pick<Upload, 'uploaderId' | 'clientId'> &
  Partial<Pick<Upload, 'id' | 'adoptionKey'>> & { publicIfImage?: boolean };

/** Takes files in, and removes them. A row never exists without its bytes. */
@Injectable()
export class UploadsService {
  constructor(
    @InjectRepository(Upload) private readonly files: Repository<Upload>,
    @InjectRepository(UploadReservation)
    private readonly reservations: Repository<UploadReservation>,
    private readonly database: Database,
    private readonly store: ByteStore,
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {}

  async upload(actor: Actor, uploaderId: string, file: SentFile): Promise<Upload> {
    if (file.bytes.length > this.settings.uploadLimit)
      throw fileTooLarge(this.settings.uploadLimit);
    return this.takeIn(file, { uploaderId, clientId: actor.clientId ?? null });
  }

  async takeIn(
    file: SentFile,
    { id = randomUUID(), publicIfImage = false, ...provenance }: Provenance,
  ): Promise<Upload> {
    const filename = tidyFilename(file.filename);
    if (file.bytes.length === 0) throw Refusal.field('file', 'upload.empty');
    await this.reserve(id, provenance.uploaderId);
    try {
      const mimeType = await mediaTypeOf(file.bytes);
      const image = isImageType(mimeType) ? await cleanImage(file.bytes, mimeType) : undefined;
      const { bytes } = image ?? file;
      const upload: Upload = {
        adoptionKey: null,
        ...provenance,
        id,
        filename,
        mimeType,
        size: bytes.length,
        sha256: createHash('sha256').update(bytes).digest(),
        width: image?.width ?? null,
        height: image?.height ?? null,
        usageType: null,
        usageId: null,
        position: null,
        public: publicIfImage && image !== undefined,
        createdAt: new Date(),
        linkedAt: null,
      };
      await this.store.put(id, bytes);
      await this.database.transaction(async (tx) => {
        // Without its reservation, the nightly job may have taken the bytes for strays.
        if (!(await tx.delete(UploadReservation, { id })).affected)
          storeAway('writing took too long');
        await tx.insert(Upload, upload);
      });
      return upload;
    } catch (error) {
      // The bytes stay for the nightly job: a commit whose answer was lost has made the row.
      await this.reservations.delete({ id });
      throw error;
    }
  }

  async find(id: string): Promise<Upload> {
    if (!UUID.test(id)) throw Refusal.notFound('upload', id);
    return findOrRefuse(this.files.manager, Upload, { id }, ['upload', id]);
  }

  async listOf(uploaderId: string): Promise<UploadView[]> {
    const files = await this.files.find({ where: { uploaderId }, order: { createdAt: 'ASC' } });
    return files.map((file) => this.viewOf(file));
  }

  async bytesOf({ id }: Upload): Promise<Buffer> {
    const bytes = await this.store.get(id);
    if (bytes) return bytes;
    // Either the file has just been removed, or someone has lost the store's content.
    await this.find(id);
    return storeAway(`the bytes of ${id} are missing`);
  }

  /** The rows go with `tx`, and the bytes once it has committed. */
  async removeWhere(tx: EntityManager, where: FindOptionsWhere<Upload>): Promise<number> {
    const removed = await tx.find(Upload, {
      select: { id: true },
      where,
      lock: { mode: 'pessimistic_write' },
    });
    if (removed.length === 0) return 0;
    await tx.delete(Upload, { id: Any(removed.map(({ id }) => id)) });
    this.database.afterCommit(tx, async () => {
      try {
        for (const { id } of removed) await this.store.remove(id);
      } catch (error) {
        this.logger.warn('The bytes of a removed file are left for the nightly job', {
          cause: error instanceof Refusal ? error.details.reason : messageOf(error),
        });
      }
    });
    return removed.length;
  }

  viewOf({ id, filename, mimeType, size }: Upload): UploadView {
    return {
      uuid: id,
      url: this.settings.issuer.basePath + routeOfUpload(id),
      filename,
      mimeType,
      filesize: size,
    };
  }

  private reserve(id: string, uploaderId: string | null): Promise<void> {
    return this.database.transaction(async (tx) => {
      if (uploaderId !== null) await this.checkQuota(tx, uploaderId);
      const expiresAt = secondsFromNow(RESERVATION_SECONDS);
      await tx.upsert(UploadReservation, { id, uploaderId, expiresAt }, ['id']);
    });
  }

  private async checkQuota(tx: EntityManager, uploaderId: string): Promise<void> {
    await lock(tx, `uploads of ${uploaderId}`);
    // In this order, an upload that finishes meanwhile is counted twice rather than not at all.
    const underWay = await tx.countBy(UploadReservation, { uploaderId });
    const unused = await tx.find(Upload, {
      select: { createdAt: true },
      where: {
        uploaderId,
        usageType: IsNull(),
        createdAt: MoreThan(secondsFromNow(-UNUSED_SECONDS)),
      },
      order: { createdAt: 'ASC' },
    });
    const count = this.settings.uploadQuota;
    if (underWay + unused.length < count) return;
    throw new Refusal('throttled', say('upload.quota', { count }), {
      retryAfter: unused[0]
        ? epochSeconds(unused[0].createdAt) + UNUSED_SECONDS - epochSeconds() + 1
        : 5,
    });
  }
}
