import type { FastifyRequest } from 'fastify';
import { OAuthError } from '../errors/oauth.error.js';

export const MAX_PARAMETER_LENGTH = 4096;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** PostgreSQL stores neither NUL nor half of a surrogate pair. */
export function isStorable(text: string): boolean {
  return !text.includes('\0') && text.isWellFormed();
}

/**
 * The parameters of a query, form or JSON body, read as RFC 6749 §3.1 says: unknown ones are
 * ignored, empty ones are absent, and repeated ones are refused.
 */
export class Parameters {
  private readonly values: Record<string, unknown>;

  constructor(source: unknown) {
    if (source !== undefined && !isRecord(source)) {
      throw new OAuthError('invalid_request', 'The request body must be a form or a JSON object.');
    }
    this.values = source ?? {};
  }

  /** From the body of a POST, and from the query of anything else. */
  static of(request: FastifyRequest): Parameters {
    return new Parameters(request.method === 'POST' ? request.body : request.query);
  }

  has(name: string): boolean {
    return Object.hasOwn(this.values, name) && (this.values[name] ?? '') !== '';
  }

  optional(name: string, maxLength = MAX_PARAMETER_LENGTH): string | undefined {
    if (!this.has(name)) return undefined;
    const value = this.values[name];
    if (Array.isArray(value)) throw invalid(name, 'must be sent only once');
    if (typeof value !== 'string') throw invalid(name, 'must be a string');
    if (value.length > maxLength)
      throw invalid(name, `must be at most ${maxLength} characters long`);
    if (!isStorable(value)) throw invalid(name, 'must be Unicode text without NUL');
    return value;
  }

  /** For one of the few parameters that may be repeated. */
  all(name: string): string[] {
    const values = this.has(name) ? [this.values[name]].flat() : [];
    return values.flatMap((value) => new Parameters({ [name]: value }).optional(name) ?? []);
  }

  required(name: string, maxLength?: number): string {
    const value = this.optional(name, maxLength);
    if (value === undefined) throw invalid(name, 'is required');
    return value;
  }

  /** The named parameters that are present, to be read again by a later request. */
  pick(names: readonly string[]): Record<string, string> {
    const entries = names.map((name) => [name, this.optional(name)] as const);
    return Object.fromEntries(
      entries.filter((entry): entry is [string, string] => entry[1] !== undefined),
    );
  }
}

function invalid(name: string, problem: string): OAuthError {
  return new OAuthError('invalid_request', `The parameter ${name} ${problem}.`);
}
