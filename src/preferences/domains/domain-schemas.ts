import { createContext, Script } from 'node:vm';
import { Injectable } from '@nestjs/common';
import type { ErrorObject, Options, ValidateFunction } from 'ajv';
import { say } from '../../platform/errors/message.js';
import { fieldError, Refusal } from '../../platform/errors/refusal.js';
import { messageOf } from '../../platform/errors/system.error.js';
import { jsonProblem } from '../json.js';
import { MAX_SCHEMA_BYTES, MAX_SCHEMA_DEPTH } from '../limits.js';
import type { Domain } from './domain.entity.js';
import { safePattern } from './safe-pattern.js';

const CHECK_MS = 250;
const COMPILE_MS = 2000;
const MAX_REPORTED = 10;

const OPTIONS: Options = {
  allErrors: true,
  ownProperties: true,
  strict: false,
  validateFormats: false,
  inlineRefs: false,
  logger: false,
  code: { regExp: Object.assign(safePattern, { code: 'safePattern' }) },
};

const CALL = new Script('work()');

/** Only a script's time limit can interrupt a regular expression that is running. */
function within<T>(timeout: number, work: () => T): T {
  return CALL.runInContext(createContext({ work }), { timeout }) as T;
}

/** The key of the domain that an error is about. Empty when it is about them all. */
function keyOf({ instancePath, params, propertyName }: ErrorObject): string {
  const [, first] = instancePath.split('/');
  if (first !== undefined) return first.replaceAll('~1', '/').replaceAll('~0', '~');
  const names: unknown[] = [
    propertyName,
    params.propertyName,
    params.additionalProperty,
    params.unevaluatedProperty,
    params.missingProperty,
  ];
  return names.find((name) => typeof name === 'string') ?? '';
}

/** A value does not fit its domain's schema. */
export class SchemaRefusal extends Refusal {}

/** Checks preferences against their domain's JSON Schema. Nothing is ever fetched for a `$ref`. */
@Injectable()
export class DomainSchemas {
  private readonly compiled = new Map<string, { text: string; validate: ValidateFunction }>();

  /** Refuses a schema that cannot be used. */
  async compile(schema: object): Promise<ValidateFunction> {
    const problem = jsonProblem(schema, MAX_SCHEMA_DEPTH, MAX_SCHEMA_BYTES);
    if (problem) throw Refusal.field('schema', problem);
    const isDraft7 = '$schema' in schema && /draft-07/.test(JSON.stringify(schema.$schema));
    const Compiler = isDraft7
      ? (await import('ajv')).Ajv
      : (await import('ajv/dist/2020.js')).Ajv2020;
    try {
      if ('$async' in schema) throw new Error('$async is not JSON Schema');
      const validate = within(COMPILE_MS, () => new Compiler(OPTIONS).compile(schema));
      // Finds a schema that refers to itself without end.
      within(COMPILE_MS, () => validate({}));
      return validate;
    } catch (error) {
      const advice =
        error instanceof Compiler.MissingRefError
          ? ' A $ref must point into the schema itself.'
          : '';
      throw Refusal.field(
        'schema',
        say('domain.unusable_schema', { message: messageOf(error), advice }),
      );
    }
  }

  /** A fault in an `untouched` key, which an older schema let in, does not stop this write. */
  async check(
    { id, schema }: Domain,
    written: ReadonlyMap<string, unknown>,
    untouched: ReadonlyMap<string, unknown>,
    fieldOf: (key: string) => string,
  ): Promise<void> {
    if (!schema) return;
    const validate = await this.validatorOf(id, schema);
    const fields = errorsOf(validate, Object.fromEntries([...untouched, ...written]))
      .filter((error) => !untouched.has(keyOf(error)))
      .slice(0, MAX_REPORTED)
      .map((error) => {
        const problem = `${error.instancePath.slice(1) || keyOf(error)} ${error.message}`.trim();
        return fieldError(fieldOf(keyOf(error)), say('preference.misfit', { problem }));
      });
    if (fields[0]) throw new SchemaRefusal('invalid', fields[0], { fields });
  }

  private async validatorOf(id: string, schema: object): Promise<ValidateFunction> {
    const text = JSON.stringify(schema);
    const known = this.compiled.get(id);
    if (known?.text === text) return known.validate;
    const validate = await this.compile(schema);
    this.compiled.set(id, { text, validate });
    return validate;
  }
}

function errorsOf(validate: ValidateFunction, document: object): ErrorObject[] {
  try {
    return within(CHECK_MS, () => (validate(document) ? [] : (validate.errors ?? [])));
  } catch (error) {
    throw new Refusal('invalid', 'preference.unchecked', { reason: messageOf(error) });
  }
}
