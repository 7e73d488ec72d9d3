import { plainToInstance } from 'class-transformer';
import { validateSync, type ValidationError } from 'class-validator';
import { type FieldError, Refusal } from '../errors/refusal.js';
import { isRecord, isStorable } from '../http/parameters.js';

/** Refuses text that the database cannot hold, and names that the transformer would trip on. */
export function checkStorable(value: unknown, field: string): void {
  if (typeof value === 'string' && !isStorable(value)) {
    throw Refusal.field(field, `${field} must be Unicode text without NUL.`);
  }
  if (typeof value !== 'object' || value === null) return;
  for (const [key, inner] of Object.entries(value)) {
    const path = field ? `${field}.${key}` : key;
    if (key in Object.prototype) throw Refusal.field(path, `${path} is not a known field.`);
    checkStorable(inner, path);
  }
}

function flatten(errors: ValidationError[], parent = ''): FieldError[] {
  return errors.flatMap(({ property, constraints = {}, children = [], value }) => {
    const field = parent + property;
    const [first] = Object.values(constraints);
    if (first === undefined) return flatten(children, `${field}.`);
    if ('whitelistValidation' in constraints)
      return { field, message: `${field} is not a known field.` };
    if (value === undefined) return { field, message: `${field} is required.` };
    return { field, message: first.endsWith('.') ? first : `${first}.` };
  });
}

/** Checks input against a DTO. The REST API, the pages and the CLI all come through here. */
export function validate<T extends object>(dto: new () => T, input: unknown = {}): T {
  if (!isRecord(input)) throw new Refusal('invalid', 'The request body must be a JSON object.');
  checkStorable(input, '');
  const present = Object.entries(input).filter(([, value]) => value !== undefined);
  const instance = plainToInstance(dto, Object.fromEntries(present));
  const fields = flatten(
    validateSync(instance, { whitelist: true, forbidNonWhitelisted: true, stopAtFirstError: true }),
  );
  if (fields.length > 0) {
    throw new Refusal('invalid', fields.map(({ message }) => message).join(' '), { fields });
  }
  return instance;
}
