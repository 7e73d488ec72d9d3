import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { resourceKey, tidyResource } from '../../src/scopes/resources/resource-uri.js';

describe('resources', () => {
  test('tidying a URI twice changes nothing, and its host has no letter case', () => {
    fc.assert(
      fc.property(fc.oneof(fc.webUrl({ withQueryParameters: true }), fc.string()), (text) => {
        const tidy = tidyResource(text);
        if (!tidy) return;
        expect(tidyResource(tidy)).toBe(tidy);
        expect(
          resourceKey(text.replace(/^https?:\/\/[^/?]*/, (start) => start.toUpperCase())),
        ).toBe(resourceKey(tidy));
      }),
    );
  });
});
