import { plainToInstance } from 'class-transformer';
import { getMetadataStorage, validateSync, type ValidationError } from 'class-validator';
import { type Code, say, type Wording } from '../errors/message.js';
import { type FieldError, fieldError, Refusal } from '../errors/refusal.js';
import { isRecord, isStorable } from '../http/parameters.js';
import { catalogOf } from '../translations/catalog.js';

/** Refuses text that the database cannot hold, and names that the transformer would trip on. */
export function checkStorable(value: unknown, field: string): void {
  if (typeof value === 'string' && !isStorable(value)) {
    throw Refusal.field(field, 'field.unicode');
  }
  if (typeof value !== 'object' || value === null) return;
  for (const [key, inner] of Object.entries(value)) {
    const path = field ? `${field}.${key}` : key;
    if (key in Object.prototype) throw Refusal.field(path, 'field.unknown');
    checkStorable(inner, path);
  }
}

/** The codes of class-validator's own rules. A rule's first argument is the `limit`. */
const CODES: Record<string, Code> = {
  arrayMaxSize: 'field.max_items',
  arrayNotEmpty: 'field.empty',
  isArray: 'field.list',
  isBoolean: 'field.boolean',
  isIn: 'field.one_of',
  isInt: 'field.integer',
  isNumber: 'field.number',
  isObject: 'field.object',
  isString: 'field.string',
  isTimeZone: 'field.time_zone',
  max: 'field.max',
  maxLength: 'field.max_length',
  min: 'field.min',
  nestedValidation: 'field.object',
};

/** A decorator's `message` is a code. That of `Rule` depends on the value. */
function wordingOf(
  { target, property, value, constraints: broken }: ValidationError,
  rule: string,
  field: string,
): Wording {
  if (rule === 'whitelistValidation') return 'field.unknown';
  if (value === undefined) return 'field.required';
  if (catalogOf('en').has(broken![rule]!)) return broken![rule] as Code;
  const { constraints = [], each } =
    getMetadataStorage()
      .getTargetValidationMetadatas(target!.constructor, '', true, false)
      .find(({ propertyName, name }) => propertyName === property && name === rule) ?? {};
  const [limit] = constraints as (string | number | string[] | ((value: unknown) => Wording))[];
  if (typeof limit === 'function') return limit(value);
  const code = CODES[rule] ?? 'field.invalid';
  const problem = say(
    code,
    limit === undefined ? { field } : { field, limit: [limit].flat().join(', ') },
  );
  return each ? say('field.each', { problem }) : problem;
}

function flatten(errors: ValidationError[], parent = ''): FieldError[] {
  return errors.flatMap((error) => {
    const field = parent + error.property;
    const [rule] = Object.keys(error.constraints ?? {});
    return rule
      ? fieldError(field, wordingOf(error, rule, field))
      : flatten(error.children ?? [], `${field}.`);
  });
}

/** Checks input against a DTO. The REST API, the pages and the CLI all come through here. */
export function validate<T extends object>(dto: new () => T, input: unknown = {}): T {
  if (!isRecord(input)) throw new Refusal('invalid', 'request.not_object');
  checkStorable(input, '');
  const present = Object.entries(input).filter(([, value]) => value !== undefined);
  const instance = plainToInstance(dto, Object.fromEntries(present));
  const fields = flatten(
    validateSync(instance, { whitelist: true, forbidNonWhitelisted: true, stopAtFirstError: true }),
  );
  if (fields.length > 0) throw Refusal.fields(fields);
  return instance;
}
