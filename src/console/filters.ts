import type { FastifyReply } from 'fastify';
import { Parameters, isRecord } from '../platform/http/parameters.js';
import { validate } from '../platform/validation/validate.js';

export const NOTICE_PARAMETER = 'done';

/** The query without the empty fields that a browser sends for a search form. */
export function filledQuery({ request }: FastifyReply): Record<string, string> {
  const names = isRecord(request.query) ? Object.keys(request.query) : [];
  return new Parameters(request.query).pick(names.filter((name) => name !== NOTICE_PARAMETER));
}

/** A list's search, filters and cursor, checked by the DTO of its REST route. */
export function filtersOf<T extends object>(dto: new () => T, reply: FastifyReply): T {
  return validate(dto, filledQuery(reply));
}
