import { isRecord } from '../../../platform/http/parameters.js';
import { BadRecord } from '../report.js';
import { keyOf } from './columns.js';

const YES = /^(true|t|yes|y|1|1\.0|on|x|wahr|ja|vrai|oui|verdadero|s[ií])$/i;
const NO = /^(false|f|no|n|0|0\.0|off|falsch|nein|faux|non|falso)$/i;

function jsonIn(text: string, key: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new BadRecord(`${key} is not valid JSON.`);
  }
}

/** MongoDB's Extended JSON wraps ids, dates and numbers: `{ "$oid": "…" }`. */
function plainValue(value: unknown): unknown {
  if (!isRecord(value)) return value;
  const wrapped = value.$oid ?? value.$date ?? value.$numberLong ?? value.$numberInt;
  return wrapped === undefined ? value : plainValue(wrapped);
}

/** A record's fields under any spelling of their names, whether they are typed or all text. */
export class Fields {
  private readonly values = new Map<string, unknown>();
  readonly names: string[];

  constructor(readonly source: unknown) {
    this.names = isRecord(source) ? Object.keys(source) : [];
    if (isRecord(source))
      for (const name of this.names) this.values.set(keyOf(name), plainValue(source[name]));
  }

  has(name: string): boolean {
    return this.values.has(keyOf(name));
  }

  /** Undefined for a field that is missing, null or blank. */
  raw(name: string): unknown {
    const value = this.values.get(keyOf(name)) ?? undefined;
    return typeof value === 'string' && value.trim() === '' ? undefined : value;
  }

  text(name: string): string | undefined {
    const value = this.raw(name);
    if (value === undefined) return undefined;
    if (typeof value === 'string')
      return value
        .replace(/^[\s\u200B]+/, '')
        .trimEnd()
        .replace(/\u200B$/, '');
    if (typeof value === 'boolean' || Number.isSafeInteger(value)) return JSON.stringify(value);
    throw new BadRecord(
      typeof value === 'number'
        ? `${name} is a number that cannot be read exactly. Put it in quotes.`
        : `${name} must be text.`,
    );
  }

  /** NaN for what is no whole number. */
  number(name: string): number | undefined {
    const text = this.text(name);
    return text === undefined ? undefined : Number(/^\d+(\.0+)?$/.test(text) ? text : NaN);
  }

  flag(name: string): boolean | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (YES.test(text) || NO.test(text)) return YES.test(text);
    // In a row whose cells have slipped, it may be a password.
    throw new BadRecord(`${name} is neither yes nor no. Write true or false.`);
  }

  /** A list, or JSON for one, or text with `,`, `;` or `|` between the items. */
  list(name: string): unknown[] {
    const value = this.raw(name) ?? [];
    if (Array.isArray(value)) return value;
    const text = this.text(name)!;
    if (text.startsWith('[')) return jsonIn(text, name) as unknown[];
    return text
      .replace(/^\{(.*)\}$/, '$1')
      .split(/[,;|\n]/)
      .map((item) => item.trim().replace(/^"(.*)"$/, '$1'));
  }

  texts(name: string): string[] {
    return this.list(name).flatMap((item) => new Fields({ [name]: item }).text(name) ?? []);
  }

  /** An object, or JSON for one. A missing one has no fields. */
  inner(name: string): Fields {
    const value = this.raw(name);
    return new Fields(typeof value === 'string' ? jsonIn(value, name) : value);
  }

  /** Where names are data, such as client ids, each spelling is its own. It comes as the field `value`. */
  exact(name: string): Fields {
    return new Fields({ value: isRecord(this.source) ? this.source[name] : undefined });
  }

  each(name: string): Fields[] {
    return this.list(name).map((item) => new Fields(item));
  }
}
