import { applyDecorators } from '@nestjs/common';
import { Transform } from 'class-transformer';
import {
  IsInt,
  IsOptional,
  Matches,
  Max,
  Min,
  ValidateIf,
  type ValidationOptions,
} from 'class-validator';
import { Text } from '../platform/validation/fields.js';
import { UUID } from './upload.entity.js';

export function UploadId(options: ValidationOptions = {}): PropertyDecorator {
  return Matches(UUID, { ...options, message: 'field.upload' });
}

/** In a query, where 0 and nothing both mean unset. */
function Measure(min: number, max: number): PropertyDecorator {
  const message = `$property must be a whole number from ${min} to ${max}`;
  return applyDecorators(
    Transform(({ value }: { value: unknown }) =>
      typeof value === 'string' && /^\d*$/.test(value) ? Number(value) || undefined : value,
    ),
    IsOptional(),
    IsInt({ message }),
    Min(min, { message }),
    Max(max, { message }),
  );
}

export class ResizeQuery {
  /** 16 to 800, together with `h`. The image fills the box, and is cropped from its centre. */
  @Measure(16, 800) w?: number;
  /** 16 to 500. */
  @Measure(16, 500) h?: number;
  /** 1 to 100, only with `w` and `h`. 80 by default. */
  @Measure(1, 100) q?: number;
}

export class JsonFile {
  filename!: string;
  /** The file in base64. */
  body!: string;
}

export class UploadView {
  uuid!: string;
  /** A path on this server. */
  url!: string;
  filename!: string;
  /** From the content, not from the name. */
  mimeType!: string;
  /** In bytes, as stored. An image is encoded anew. */
  filesize!: number;
}

export class ImageSize {
  width!: number;
  height!: number;
}

export class UploadChoice {
  /** An upload of yours that is not used yet. */
  @UploadId() @Text(36) uuid!: string;
}

export class PictureChoice {
  /** An image of yours that is not used yet. Null leaves no picture. */
  @ValidateIf((_, value) => value !== null) @UploadId() @Text(36) uuid!: string | null;
}
