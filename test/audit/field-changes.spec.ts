import { expect, test } from '@jest/globals';
import { fieldChanges } from '../../src/audit/field-changes.js';

const day = new Date('2030-01-02T00:00:00Z');

test.each([
  ['nothing for equal states', { a: [1], b: day }, { a: [1], b: new Date(day) }, []],
  ['nothing for null against missing', { a: null }, {}, []],
  ['the set fields of what is new', undefined, { a: 0, b: null, c: [] }, [['a', null, 0]]],
  ['the fields of what is gone', { a: false }, undefined, [['a', false, null]]],
  ['a list whole', { a: ['x'] }, { a: [] }, [['a', ['x'], []]]],
  ['a time as text', {}, { a: day }, [['a', null, day.toISOString()]]],
  ['a nested field', { a: { b: 1, c: 1 } }, { a: { b: 2, c: 1 } }, [['a.b', 1, 2]]],
  ['a field named like a built-in', {}, { constructor: 'x' }, [['constructor', null, 'x']]],
  [
    'a secret in a list masked',
    {},
    { a: [{ password: 'x', id: 1 }] },
    [['a', null, [{ password: '[secret]', id: 1 }]]],
  ],
  [
    'the private part of a key masked',
    {},
    { a: { kty: 'EC', x: 'x', d: 'd' } },
    [['a', null, { kty: 'EC', x: 'x', d: '[secret]' }]],
  ],
  [
    'the secrets of an address masked',
    {},
    { a: 'https://me:pw@a.test/b?api_key=1&page=2' },
    [['a', null, 'https://[secret]@a.test/b?api_key=[secret]&page=2']],
  ],
])('a change has %s', (_, before, after, expected) => {
  expect(fieldChanges(before, after).map(Object.values)).toEqual(expected);
});

test.each([
  'password',
  'passwordHash',
  'bindPassword',
  'clientSecret',
  'sealedSecret',
  'refresh_token',
  'APIKey',
  'recoveryCodes',
  'door-pin',
])('%s is recorded as changed, without its values', (field) => {
  expect(fieldChanges({ [field]: 'old' }, { [field]: { value: 'new' } })).toEqual([
    { field, withheld: 'secret' },
  ]);
});

test.each([
  ['accessTokenTtl', 60],
  ['tokenEndpoint', 'https://a.test/token'],
  ['mustChangePassword', true],
  ['postalCode', '8001'],
  ['shipping', 'fast'],
])('%s is no secret', (field, after) => {
  expect(fieldChanges({}, { [field]: after })).toEqual([{ field, before: null, after }]);
});

test('of a long list, the items that differ are kept', () => {
  const many = Array.from({ length: 500 }, (_, index) => `item${index}`);
  expect(fieldChanges({ a: [...many, 'old'] }, { a: [...many, 'new'] })).toEqual([
    { field: 'a', before: ['old'], after: ['new'], shortened: true },
  ]);
});

test('a flood of nested fields is bounded, and hides no outer one', () => {
  const flood = Array.from({ length: 500 }, (_, index) => [`f${index}`, 'x'.repeat(5000)]);
  const changes = fieldChanges({}, { nested: Object.fromEntries(flood), active: true });
  expect(changes[0]).toEqual({ field: 'active', before: null, after: true });
  expect(changes.at(-1)).toEqual({ field: '*', withheld: 'size' });
  expect(JSON.stringify(changes).length).toBeLessThan(25_000);
});
