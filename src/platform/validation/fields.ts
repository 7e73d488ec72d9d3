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
import { Field, type FieldOptions } from './dto-fields.js';

const MAX_LIST_ITEMS = 100;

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
    IsString({ message: '$property must be text that is not empty' }),
    MaxLength(maxLength),
    Matches(/^[^\p{Cc}\u202A-\u202E\u2066-\u2069]*$/u, {
      message: '$property must not hold line breaks or control characters',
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
    IsArray({ message: '$property must be a list' }),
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
    IsBoolean({ message: '$property must be true or false' }),
  );
}

/** A rule of our own for a text, or for each text of a list. It returns what is wrong, if anything. */
export function Rule(problemOf: (text: string) => string | undefined): PropertyDecorator {
  const firstProblem = (value: unknown) =>
    [value]
      .flat()
      .map((item) => (typeof item === 'string' ? problemOf(item) : 'must be text'))
      .find(Boolean);
  return ValidateBy({
    name: problemOf.name || 'rule',
    validator: {
      validate: (value) => firstProblem(value) === undefined,
      defaultMessage: (args) => `$property ${firstProblem(args?.value)}`,
    },
  });
}

/** The spelling under which two names count as the same: letter case and Unicode form aside. */
export function foldCase(name: string): string {
  return name.trim().normalize('NFKC').toLowerCase().replaceAll('ς', 'σ');
}

export function webAddressProblem(text: string): string | undefined {
  return /^https?:\/\/\S+$/i.test(text) && URL.canParse(text)
    ? undefined
    : 'must be an http or https URL';
}
