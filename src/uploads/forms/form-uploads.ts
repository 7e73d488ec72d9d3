import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { IsNull } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { fileTooLargeForPeople } from '../../platform/http/file-routes.js';
import { SentFile } from '../../platform/http/multipart.js';
import { isRecord, Parameters } from '../../platform/http/parameters.js';
import { validate } from '../../platform/validation/validate.js';
import { isImageType, shrinkImage } from '../content/images.js';
import { mediaTypeOf, notAnImage } from '../content/media-type.js';
import { UploadChoice } from '../upload.dto.js';
import { UploadsService } from '../uploads.service.js';
import { type FileKind, FORM_FILE } from './file-kinds.js';

/** The server's side of `UploadForm`. */
@Injectable()
export class FormUploads {
  constructor(
    private readonly database: Database,
    private readonly uploads: UploadsService,
    private readonly settings: Settings,
  ) {}

  /** Passes the form's file on, as both steps of an upload at once. A form that removes passes null. */
  async use(
    actor: Actor,
    { request }: FastifyReply,
    kind: FileKind,
    link: (uuid: string | null) => Promise<unknown>,
  ): Promise<void> {
    const form = Parameters.of(request);
    if (form.has('remove')) {
      await link(null);
      return;
    }
    const file = isRecord(request.body) ? request.body.file : undefined;
    if (!(file instanceof SentFile) && !form.has('uuid'))
      throw Refusal.field('file', 'upload.no_file');
    const uuid =
      file instanceof SentFile
        ? (await this.uploads.upload(actor, actor.id!, await this.fit(file, kind))).id
        : validate(UploadChoice, form.pick(['uuid'])).uuid;
    try {
      await link(uuid);
    } catch (error) {
      // The form will never name it again, so it must not sit in the user's quota.
      await this.database.transaction((tx) =>
        this.uploads.removeWhere(tx, { id: uuid, uploaderId: actor.id!, usageType: IsNull() }),
      );
      throw error;
    }
  }

  private async fit(file: SentFile, { longestSide, takesPdf }: FileKind): Promise<SentFile> {
    if (file.bytes.length === 0) return file;
    const { uploadLimit } = this.settings;
    const type = await mediaTypeOf(file.bytes);
    const isImage = isImageType(type);
    if (!isImage && !(takesPdf && type === 'application/pdf')) throw notAnImage('file', type);
    const limit = isImage ? Math.max(FORM_FILE.bytes, uploadLimit) : uploadLimit;
    if (file.bytes.length > limit) throw fileTooLargeForPeople(limit);
    return isImage
      ? new SentFile(file.filename, await shrinkImage(file.bytes, type, longestSide, uploadLimit))
      : file;
  }
}
