import { applyDecorators } from '@nestjs/common';
import { ApiPropertyOptional } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { IsInt, Max, Min } from 'class-validator';
import { Omittable } from '../../platform/validation/fields.js';

/** An optional number in a query. */
export function WholeNumber(minimum: number, maximum: number): PropertyDecorator {
  return applyDecorators(
    Omittable(),
    Transform(({ value }) => (value === '' ? undefined : Number(value))),
    IsInt(),
    Min(minimum),
    Max(maximum),
    ApiPropertyOptional({ type: 'integer', minimum, maximum }),
  );
}
