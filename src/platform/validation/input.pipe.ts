import type { ArgumentMetadata, PipeTransform } from '@nestjs/common';
import { checkStorable, validate } from './validate.js';

/** Validates each `@Body()` and `@Query()` against its DTO, and each `@Param()` as text. */
export class InputPipe implements PipeTransform {
  transform(value: unknown, { type, metatype, data }: ArgumentMetadata): unknown {
    if (type === 'custom') return value;
    if (data === undefined && metatype) return validate<object>(metatype, value);
    checkStorable(value, data ?? type);
    return value;
  }
}
