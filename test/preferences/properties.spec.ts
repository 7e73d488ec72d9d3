import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { fromTyped, toTyped } from '../../src/preferences/account/typed-value.js';
import { merge } from '../../src/preferences/atoms/merge.js';
import { safePattern } from '../../src/preferences/domains/safe-pattern.js';
import {
  composeHints,
  countTokens,
  HINT_FORMATS,
} from '../../src/preferences/hints/compose-hints.js';

const plain = (value) => JSON.parse(JSON.stringify(value));
const json = fc.jsonValue({ maxDepth: 3 }).map(plain);

describe('a merge', () => {
  // Few names, so that a patch often meets what is stored.
  const name = fc.constantFrom('a', 'b', 'c', 'constructor', '__proto__');
  const objectOf = (value) =>
    fc.array(fc.tuple(name, value), { maxLength: 4 }).map(Object.fromEntries);
  const leaf = fc.constantFrom(null, 0, 'text', false, [1, null]);
  const document = objectOf(fc.oneof(leaf, objectOf(fc.oneof(leaf, objectOf(leaf)))));
  const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

  /** The keys, at any depth, at which the result is not what the patch asks for. */
  function faultsOf(stored, patch, result): string[] {
    const [before, given, after] = [stored, patch, result].map(
      (value) => new Map(isObject(value) ? Object.entries(value) : []),
    );
    return [...before.keys(), ...given.keys(), ...after.keys()].flatMap((key) => {
      if (isObject(given.get(key)))
        return faultsOf(before.get(key), given.get(key), after.get(key));
      const expected = given.has(key) ? (given.get(key) ?? undefined) : before.get(key);
      return after.get(key) === expected ? [] : [key];
    });
  }

  test('sets what the patch names, at any depth, and keeps everything else', () => {
    fc.assert(
      fc.property(document, document, (stored, patch) =>
        expect(faultsOf(stored, patch, merge(stored, patch))).toEqual([]),
      ),
    );
  });

  test('changes nothing the second time, and never its inputs or a prototype', () => {
    fc.assert(
      fc.property(document, document, (stored, patch) => {
        const inputs = JSON.stringify([stored, patch]);
        const once = merge(stored, patch);
        expect(JSON.stringify(merge(once, patch))).toBe(JSON.stringify(once));
        expect(JSON.stringify([stored, patch])).toBe(inputs);
        expect(Object.keys(Object.getPrototypeOf(once))).toEqual([]);
      }),
    );
  });
});

describe('hints', () => {
  const facts = fc.array(
    fc.record({
      domainId: fc.constantFrom('music', 'food', 'constructor'),
      domainName: fc.string({ unit: 'binary' }),
      key: fc.string({ unit: 'binary', minLength: 1 }),
      value: fc.oneof(json, fc.constant('a\n- b "c"')),
      confidence: fc.double({ min: 0, max: 1, noNaN: true }),
      updatedAt: fc.date({ noInvalidDate: true }),
    }),
  );
  const budget = fc.integer({ min: 1, max: 300 });

  test('never cost more than they say, nor more than the budget', () => {
    fc.assert(
      fc.property(
        facts,
        fc.constantFrom(...HINT_FORMATS),
        budget,
        fc.string(),
        (all, format, max, context) => {
          const { hints, token_count, domains_used } = composeHints(all, format, max, context);
          const joined = Array.isArray(hints) ? hints.join(' ') : hints;
          const text = typeof joined === 'string' ? joined : JSON.stringify(joined);
          expect(token_count).toBe(domains_used.length > 0 ? countTokens(text) : 0);
          expect(token_count).toBeLessThanOrEqual(max);
        },
      ),
    );
  });

  test('are whole sentences on one line, and leave out only what does not fit', () => {
    fc.assert(
      fc.property(facts, budget, (all, max) => {
        const every = composeHints(all, 'text', Infinity).hints as string[];
        const { hints, token_count } = composeHints(all, 'text', max);
        expect(every).toEqual(expect.arrayContaining(hints as string[]));
        for (const sentence of every) {
          expect(sentence).not.toMatch(/[\r\n]/);
          expect(
            (hints as string[]).includes(sentence) || token_count + countTokens(sentence) > max,
          ).toBe(true);
        }
      }),
    );
  });
});

test('a value that is shown for editing and saved untouched stays what it was', () => {
  const value = fc.oneof(
    json.filter((one) => one !== null),
    json.map((one) => JSON.stringify(one)),
  );
  fc.assert(fc.property(value, (one) => expect(fromTyped(toTyped(one))).toEqual(one)));
});

test('typed digits that a number cannot hold stay text', () => {
  expect(['42', ' 12345678901234567891 '].map(fromTyped)).toEqual([42, '12345678901234567891']);
});

test('a pattern is refused for a repetition within a repetition, and not for looking like one', () => {
  for (const pattern of ['(a+)+', '((a*)b){2,}', '(?:\\w{1,9} ?)*'])
    expect(() => safePattern(pattern, 'u')).toThrow('very slow');
  for (const pattern of ['^[(a+)]+$', '\\(a+\\)+', '(a+)?(b|c)*', '(\\p{L}\\d{2})+'])
    expect(safePattern(pattern, 'u').source).toBe(pattern);
});
