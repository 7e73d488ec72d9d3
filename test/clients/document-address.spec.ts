import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  documentAddressProblem,
  freshnessOf,
} from '../../dist/src/clients/documents/document-address.js';

describe('client metadata documents', () => {
  test('an id is an https URL with a path, spelled as a parser would', () => {
    const problem = (id) => documentAddressProblem(id, { clientDocuments: ['all'] });
    expect(problem('https://app.test/a/client.json')).toBeUndefined();
    for (const id of [
      'http://app.test/a',
      'https://app.test/',
      'https://u@app.test/a',
      'https://app.test/a#',
      'https://app.test/b/../a',
      'https://app.test/%2e%2e/a',
      'https://APP.test/a',
    ])
      expect([id, problem(id)]).toEqual([id, expect.any(String)]);
    fc.assert(
      fc.property(fc.string(), fc.nat(), (text, seconds) => {
        const id = `https://app.test/${text}`;
        expect(problem(id) !== undefined || new URL(id).href === id).toBe(true);
        expect(freshnessOf(`public, max-age=${seconds}`)).toBe(
          Math.min(Math.max(seconds, 60), 86_400),
        );
        expect(freshnessOf(text)).toBeGreaterThanOrEqual(60);
      }),
    );
  });
});
