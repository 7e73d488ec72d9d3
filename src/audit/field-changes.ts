import { isDeepStrictEqual } from 'node:util';
import type { FieldChange } from './audit.dto.js';
import { isSecret, withoutSecrets } from './secret-fields.js';

const MAX_DEPTH = 3;
const MAX_FIELDS = 100;
const MAX_NAME = 200;
/** In characters of JSON. */
const MAX_VALUE = 1000;
const MAX_TOTAL = 16_000;

interface Difference {
  path: string[];
  before: unknown;
  after: unknown;
}

function hasFields(value: unknown): value is object | null {
  const isWhole = Array.isArray(value) || value instanceof Date || value instanceof Uint8Array;
  return typeof value === 'object' && !isWhole && !(value !== null && 'kty' in value);
}

function differences(before: object | null, after: object | null, within: string[]): Difference[] {
  const was = new Map<string, unknown>(Object.entries(before ?? {}));
  const is = new Map<string, unknown>(Object.entries(after ?? {}));
  const isNothing = (value: unknown) => value === null || isDeepStrictEqual(value, []);
  return [...new Set([...is.keys(), ...was.keys()])].flatMap((name) => {
    const [old, next, path] = [was.get(name) ?? null, is.get(name) ?? null, [...within, name]];
    if (isDeepStrictEqual(old, next)) return [];
    if ((!before || !after) && isNothing(old) && isNothing(next)) return [];
    const goesDeeper = path.length < MAX_DEPTH && !isSecret(name, old ?? next);
    if (goesDeeper && hasFields(old) && hasFields(next)) return differences(old, next, path);
    return [{ path, before: old, after: next }];
  });
}

const sizeOf = (value: unknown) => JSON.stringify(value).length;

function cut(text: string, length: number): string {
  // Half of a surrogate pair is not JSON to PostgreSQL.
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

/** Of a long list, the items that the other one lacks are what a reader needs. */
function shorten(value: unknown, other: unknown): unknown {
  let rest = value;
  if (Array.isArray(value) && Array.isArray(other)) {
    const shared = new Set(other.map((item) => JSON.stringify(item)));
    rest = value.filter((item) => !shared.has(JSON.stringify(item)));
  }
  if (sizeOf(rest) <= MAX_VALUE) return rest;
  return cut(typeof rest === 'string' ? rest : JSON.stringify(rest), MAX_VALUE);
}

function describe({ path, ...values }: Difference): FieldChange {
  const field = cut(path.join('.'), MAX_NAME);
  if ([values.before, values.after].some((value) => isSecret(path.at(-1)!, value)))
    return { field, withheld: 'secret' };
  const [before, after] = [withoutSecrets(values.before), withoutSecrets(values.after)];
  if (sizeOf(before) <= MAX_VALUE && sizeOf(after) <= MAX_VALUE) return { field, before, after };
  return { field, before: shorten(before, after), after: shorten(after, before), shortened: true };
}

/** What differs between two states, field by field, without secrets and within a bounded size. */
export function fieldChanges(before: object | undefined, after: object | undefined): FieldChange[] {
  // Outer fields go first, so that a flood of nested ones cannot push them off the record.
  const all = differences(before ?? null, after ?? null, []).toSorted(
    (a, b) => a.path.length - b.path.length,
  );
  let room = MAX_TOTAL;
  const changes = all.slice(0, MAX_FIELDS).map((difference): FieldChange => {
    const change = describe(difference);
    if (sizeOf(change) > room) return { field: change.field, withheld: 'size' };
    room -= sizeOf(change);
    return change;
  });
  return all.length > MAX_FIELDS ? [...changes, { field: '*', withheld: 'size' }] : changes;
}
