import fc from 'fast-check';

const NASTY = [
  '',
  ' ',
  '\0',
  'a\0b',
  '\uD800',
  '\r\nSet-Cookie: a=b',
  '%',
  '{',
  '[]',
  'null',
  '-1',
  '1e999',
  '9'.repeat(30),
  '__proto__',
  'constructor',
  '${x}',
  "'; --",
  'a.b.c',
  'e30.e30.',
  'bnVsbA.e30.',
  'x'.repeat(5000),
  'http://[',
  '🙂',
];

export const text = fc.oneof(fc.constantFrom(...NASTY), fc.string({ unit: 'binary' }));

export const value = fc.oneof(
  text,
  text,
  fc.array(text, { maxLength: 2 }),
  fc.jsonValue({ maxDepth: 2 }),
  fc.dictionary(text, text, { maxKeys: 2 }),
  fc.constant(undefined),
);
