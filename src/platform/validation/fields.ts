import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import {
  ArrayMaxSize,
  IsArray,
  IsBoolean,
  IsIn,
  IsString,
  Matches,
  MaxLength,
  ValidateBy,
  ValidateIf,
} from 'class-validator';
import type { Wording } from '../errors/message.js';
import { Field, type FieldOptions } from './dto-fields.js';

const MAX_LIST_ITEMS = 100;

export const ONE_LINE = /^[^\p{Cc}\u202A-\u202E\u2066-\u2069]*$/u;

/** May be left out, but is never null. */
export function Omittable(): PropertyDecorator {
  return ValidateIf((_, value) => value !== undefined);
}

/** Drops stray spaces. What is left empty becomes null. */
export function Trimmed(): PropertyDecorator {
  return Transform(({ value }: { value: unknown }) =>
    typeof value === 'string' ? value.trim() || null : value,
  );
}

/** One line of text. */
export function Text(maxLength: number): PropertyDecorator {
  return applyDecorators(
    Trimmed(),
    IsString({ message: 'field.text' }),
    MaxLength(maxLength),
    Matches(ONE_LINE, {
      message: 'field.one_line',
    }),
    ApiProperty({ maxLength }),
  );
}

/** A list of names, trimmed and without repeats. */
export function Names(maxLength = 200): PropertyDecorator {
  const tidy = (item: unknown) => (typeof item === 'string' ? item.trim() : item);
  return applyDecorators(
    Transform(({ value }: { value: unknown }) =>
      Array.isArray(value) ? [...new Set(value.map(tidy))].filter((item) => item !== '') : value,
    ),
    IsArray({ message: 'field.list' }),
    ArrayMaxSize(MAX_LIST_ITEMS),
    IsString({ each: true }),
    MaxLength(maxLength, { each: true }),
  );
}

/** True or false. It may be left out. */
export function Flag(options: FieldOptions = {}): PropertyDecorator {
  return applyDecorators(
    IsBoolean(),
    Omittable(),
    Field(options),
    ApiProperty({ required: false }),
  );
}

/** One of some values, or with `each` a list of them. */
export function OneOf(values: readonly string[], { each = false } = {}): PropertyDecorator {
  return applyDecorators(
    ...(each ? [Names()] : []),
    IsIn(values, { each }),
    ApiProperty({ enum: values, ...(each && { isArray: true }) }),
  );
}

/** Stored in lower case, however it is typed. */
export function LowerCase(): PropertyDecorator {
  return Transform(({ value }: { value: unknown }) =>
    typeof value === 'string' ? value.toLowerCase() : value,
  );
}

/** `true` or `false` in a query. */
export function QueryFlag(): PropertyDecorator {
  const flags: Record<string, boolean> = { true: true, false: false };
  return applyDecorators(
    Transform(({ value }: { value: unknown }) =>
      typeof value === 'string' ? (flags[value.trim().toLowerCase()] ?? value) : value,
    ),
    IsBoolean({ message: 'field.flag' }),
  );
}

/** A rule of our own. It returns what is wrong with a value, if anything. */
export function Check(
  name: string,
  problemOf: (value: unknown) => Wording | undefined,
): PropertyDecorator {
  const validator = { validate: (value: unknown) => problemOf(value) === undefined };
  return ValidateBy({ name, constraints: [problemOf], validator });
}

/** As `Check`, for a text or for each text of a list. */
export function Rule(problemOf: (text: string) => Wording | undefined): PropertyDecorator {
  return Check(problemOf.name, (value) =>
    [value]
      .flat()
      .map((item) => (typeof item === 'string' ? problemOf(item) : 'field.not_text'))
      .find(Boolean),
  );
}

/** The spelling under which two names count as the same: letter case and Unicode form aside. */
export function foldCase(name: string): string {
  return name.trim().normalize('NFKC').toLowerCase().replaceAll('ς', 'σ');
}

export function webAddressProblem(text: string): Wording | undefined {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text) ? undefined : 'field.web_address';
}
