import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readJson } from '../../src/provisioning/import/reading/json-records.js';

async function rowsIn(chunks: Iterable<string>, withUsers = true) {
  const rows = [];
  for await (const batch of readJson('f', chunks, withUsers)) rows.push(...batch);
  return rows;
}

function* endless(start: string, piece: string) {
  yield start;
  const chunk = piece.repeat(65_536 / piece.length);
  for (let count = 0; count < 600; count++) yield chunk;
}

test('a record is what JSON.parse gives, wherever the text is cut', () =>
  fc.assert(
    fc.asyncProperty(fc.json({ stringUnit: 'binary' }), fc.nat(), async (json, place) => {
      fc.pre(!json.includes('\uFEFF'));
      const text = [...`[{"a": ${json}}]`];
      const at = place % text.length;
      const [{ value }] = await rowsIn([text.slice(0, at).join(''), text.slice(at).join('')]);
      expect(JSON.stringify(value)).toBe(JSON.stringify({ a: JSON.parse(json) }));
    }),
  ));

test('records have their lines and their holder, and stray commas between them do no harm', async () => {
  const text = '[\n{"users": [\n{"a": 1},\n\n{"users": [2]},\n]},\n]\n,\uFEFF{"b": 3}';
  const [holder, last] = [
    { line: 2, value: { users: [] }, holder: 1 },
    { line: 8, value: { b: 3 } },
  ];
  expect(await rowsIn([text])).toEqual([
    { line: 3, value: { a: 1 }, within: 1 },
    { line: 5, value: { users: [2] }, within: 1 },
    holder,
    last,
  ]);
  expect(await rowsIn([text], false)).toEqual([holder, last]);
});

test.each([
  [['[{},\n{"a":\n1,}]'], /^f:2: .*not valid JSON/],
  [['{"users": [{},\n\n"x"]}'], /^f:3: .*other than an object/],
  [['[{},\n{"a": "b'], /^f:2: .*cut short/],
  [['{}\n12'], /^f:2: /],
  [endless('[\n{"a":', '['), /^f:2: .*nested more than/],
  [endless('[\n{"a": "', 'x'), /^f:2: .*over 32 MB/],
  [endless('[\n{"a": [', `"${'x'.repeat(1021)}",`), /^f:2: .*over 32 MB/],
  [endless('[\n"', 'x'), /^f:2: .*over 32 MB/],
])('a broken or boundless file is refused with its line: %#', async (chunks, cause) => {
  await expect(rowsIn(chunks)).rejects.toThrow(cause);
});

test('a list of users may be larger than any record', async () => {
  let count = 0;
  const chunks = [...endless('{"users": [', `{"a":"${'x'.repeat(1015)}"},`), ']}'];
  for await (const batch of readJson('f', chunks, true)) count += batch.length;
  expect(count).toBe(600 * 64 + 1);
});
