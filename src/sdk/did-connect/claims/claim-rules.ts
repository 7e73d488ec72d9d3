import { checkOptions, listOf, type OptionRule, TEXT } from '../../connection/check-options.js';
import { isFields } from '../wire/fields.js';
import { addressOf, bytesOf } from '../wire/keys.js';

export type Issuer = string | { did: string; endpoint: string };

export const STRING: OptionRule = {
  expected: 'a string',
  accepts: (value) => typeof value === 'string',
};

export const OBJECT: OptionRule = { expected: 'an object', accepts: isFields };

export const DID: OptionRule = {
  expected: 'a DID',
  accepts: (value) => addressOf(value) !== undefined,
};

export const DIGEST: OptionRule = {
  expected: 'a digest in base58 or 0x hex',
  accepts: (value) => bytesOf(value) !== undefined,
};

/** An empty list could mean "none" as well as "any". */
export function someOf(item: OptionRule): OptionRule {
  const list = listOf(item);
  return {
    expected: `${list.expected}, with at least one`,
    accepts: (value) => list.accepts(value) && (value as unknown[]).length > 0,
  };
}

export const ISSUERS = someOf({
  expected: 'a DID or { did, endpoint }',
  accepts: (value) => TEXT.accepts(isFields(value) ? value.did : value),
});

export function filtersOf(rules: Record<string, OptionRule>): OptionRule {
  return someOf({
    expected: 'a filter',
    accepts(filter) {
      checkOptions(filter, rules);
      return true;
    },
  });
}

export function isAmong(did: unknown, listed: readonly Issuer[]): boolean {
  const address = addressOf(did);
  const addresses = listed.map((each) => addressOf(typeof each === 'string' ? each : each.did));
  return address !== undefined && addresses.includes(address);
}
