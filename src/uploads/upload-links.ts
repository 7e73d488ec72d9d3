import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, type FindOptionsWhere, In, IsNull, Not, Repository } from 'typeorm';
import type { Actor } from '../access/actor.js';
import { lock } from '../platform/database/database.js';
import { say } from '../platform/errors/message.js';
import { Refusal } from '../platform/errors/refusal.js';
import { notAnImage } from './content/media-type.js';
import { Upload } from './upload.entity.js';
import { UploadsService } from './uploads.service.js';
import { UploadUsage } from './usages/upload-usage.entity.js';

export const MAX_FILES_OF_ENTITY = 50;

/** The thing that files belong to. */
export interface UploadTarget {
  usageType: string;
  usageId: string;
  /** The app whose thing it is. Null for Postern's own. */
  clientId: string | null;
}

/** Who links: the user, and the app that acts for them. */
export type Linker = Pick<Actor, 'type' | 'id' | 'clientId'>;

function ofTarget({ clientId, ...target }: UploadTarget): FindOptionsWhere<Upload> {
  return { ...target, clientId: clientId ?? IsNull() };
}

function checkLinkable(
  upload: Upload | null,
  usage: UploadUsage,
  linker: Linker | undefined,
): asserts upload is Upload {
  if (!upload) throw Refusal.field('uuid', 'upload.gone');
  if (linker?.type !== 'user' || upload.uploaderId !== linker.id)
    throw new Refusal('forbidden', 'upload.not_uploader');
  if (linker.clientId && upload.clientId && upload.clientId !== linker.clientId)
    throw new Refusal('forbidden', 'upload.other_app');
  if (upload.usageType !== null) throw Refusal.field('uuid', 'upload.in_use', 'conflict');
  if (usage.imagesOnly && upload.width === null) throw notAnImage('uuid', upload.mimeType);
}

/** The second step of an upload: giving a file its one use. */
@Injectable()
export class UploadLinks {
  constructor(
    @InjectRepository(Upload) private readonly files: Repository<Upload>,
    private readonly uploads: UploadsService,
  ) {}

  filesOf(target: UploadTarget, manager = this.files.manager): Promise<Upload[]> {
    return manager.find(Upload, { where: ofTarget(target), order: { position: 'ASC' } });
  }

  /** Makes these the target's files, in this order. Those that it had and that are not among them go. */
  async set(
    tx: EntityManager,
    target: UploadTarget,
    uuids: string[],
    linker?: Linker,
  ): Promise<Upload[]> {
    const { usageType, usageId, clientId } = target;
    const ids = [...new Set(uuids.map((id) => id.toLowerCase()))];
    const usage = await tx.findOneByOrFail(UploadUsage, { name: usageType });
    const most = usage.many ? MAX_FILES_OF_ENTITY : 1;
    if (ids.length > most)
      throw Refusal.field('uuids', say('upload.too_many', { count: most, usageType }));

    await lock(tx, `files of ${JSON.stringify([usageType, usageId, clientId])}`);
    const held = new Set((await this.filesOf(target, tx)).map(({ id }) => id));
    for (const id of ids.toSorted()) {
      if (!held.has(id))
        checkLinkable(
          await tx.findOne(Upload, { where: { id }, lock: { mode: 'pessimistic_write' } }),
          usage,
          linker,
        );
      await tx.update(
        Upload,
        { id },
        { ...target, position: ids.indexOf(id), public: usage.public, linkedAt: () => 'now()' },
      );
    }
    await this.uploads.removeWhere(tx, { ...ofTarget(target), id: Not(In(ids)) });
    return this.filesOf(target, tx);
  }

  /** As `set`, for a logo. It is the site's or the app's, and stays when its uploader's account goes. */
  async setLogo(
    tx: EntityManager,
    target: UploadTarget,
    uuid: string | null,
    linker: Linker,
  ): Promise<string | null> {
    const [logo] = await this.set(tx, target, uuid ? [uuid] : [], linker);
    if (logo) await tx.update(Upload, { id: logo.id }, { uploaderId: null });
    return logo?.id ?? null;
  }
}
