import { applyDecorators } from '@nestjs/common';
import { Transform } from 'class-transformer';
import { IsEmail, IsOptional, IsString, Matches } from 'class-validator';
import type { Wording } from '../platform/errors/message.js';
import { Field } from '../platform/validation/dto-fields.js';
import { Rule, Text } from '../platform/validation/fields.js';
import { passwordProblem } from './passwords/passwords.js';

export function Username(): PropertyDecorator {
  return applyDecorators(
    Field({ label: 'User name' }),
    Text(100),
    Matches(/^[\p{L}\p{N}_][\p{L}\p{M}\p{N}._@+-]*$/u, {
      message: 'user.name_form',
    }),
  );
}

export function EmailAddress(): PropertyDecorator {
  return applyDecorators(Text(254), IsEmail({ require_tld: false }, { message: 'field.email' }));
}

export function Password(label = 'Password'): PropertyDecorator {
  return applyDecorators(IsString(), Rule(passwordProblem), Field({ label, input: 'secret' }));
}

/** E.164, from a number typed with spaces, dashes, dots or brackets. */
export function PhoneNumber(): PropertyDecorator {
  const tidy = (text: string) => text.replace('(0)', '').replace(/[\s()./-]/g, '') || null;
  return applyDecorators(
    Transform(({ value }: { value: unknown }) => (typeof value === 'string' ? tidy(value) : value)),
    Matches(/^\+[1-9]\d{5,14}$/, {
      message: 'field.phone',
    }),
  );
}

/** When something ends. Null means never. */
export function End(): PropertyDecorator {
  return applyDecorators(Text(40), Rule(endProblem), IsOptional(), Field({ label: 'Ends' }));
}

function endProblem(text: string): Wording | undefined {
  const isTime = /^.{10}(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d))?$/.test(text);
  return isTime && !dateProblem(text.slice(0, 10)) && !Number.isNaN(Date.parse(text))
    ? undefined
    : 'field.end';
}

export function dateProblem(text: string): Wording | undefined {
  const isDate = /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text);
  return isDate ? undefined : 'field.date';
}
