import { ArrayNotEmpty } from 'class-validator';
import { Names, Omittable, Text } from '../platform/validation/fields.js';
import { UploadId, UploadView } from '../uploads/upload.dto.js';

export class AttachmentList {
  /** All of the entity's files, in order. Those that it had and that are not named here are deleted. */
  @UploadId({ each: true }) @ArrayNotEmpty() @Names(36) uuids!: string[];

  /** The uploader's access token for this app. Needed when `uuids` names a new file. */
  @Omittable() @Text(16_000) userToken?: string;
}

export class AttachmentsView {
  files!: UploadView[];
}
