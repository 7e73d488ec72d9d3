import {
  checkOptions,
  FLAG,
  listOf,
  type OptionRules,
  SCOPE,
  TEXT,
} from '../connection/check-options.js';
import { CONNECTION_RULES, type ConnectionOptions } from '../connection/settings.js';
import { DPOP_RULES, type DpopOptions } from '../dpop/dpop-options.js';
import type { AppRequest } from '../http/request.js';

/** The metadata and the guard take the same options, so one object keeps them in agreement. */
export interface ResourceOptions<Request = AppRequest> extends ConnectionOptions, DpopOptions {
  /** This server's URI, as it is registered in Postern. Default: `POSTERN_RESOURCE`. */
  resource?: string;
  /** A name for people, in the metadata. */
  resourceName?: string;
  /** A token needs all of them. `write:x` includes `read:x`. */
  scopes?: readonly string[] | ((request: Request) => readonly string[]);
  /** The scopes that the metadata lists. Default: `scopes`, if that is a list. */
  scopesSupported?: readonly string[];
  /** Ask Postern about every token, so that a revocation holds at once. Default: false. */
  introspect?: boolean;
}

const SCOPES = listOf(SCOPE);

const RULES: OptionRules<ResourceOptions> = {
  ...CONNECTION_RULES,
  ...DPOP_RULES,
  resource: TEXT,
  resourceName: TEXT,
  scopes: {
    expected: `${SCOPES.expected}, or a function that gives one`,
    accepts: (value) => typeof value === 'function' || SCOPES.accepts(value),
  },
  scopesSupported: SCOPES,
  introspect: FLAG,
};

export function checkResourceOptions<Request>(options: ResourceOptions<Request>): void {
  checkOptions(options, RULES);
}

export function scopesNeeded<Request>(
  { scopes = [] }: ResourceOptions<Request>,
  request: AppRequest,
): readonly string[] {
  if (typeof scopes !== 'function') return scopes;
  const needed = scopes(request as Request);
  // A function that forgot to return would otherwise leave the route open.
  if (!SCOPES.accepts(needed))
    throw new TypeError(`The function "scopes" must give ${SCOPES.expected}.`);
  return needed;
}
