import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';

const page = readFileSync('SECURITY.md', 'utf8');
const rows = page
  .slice(page.indexOf('## RFC 9700'), page.indexOf('## Known deviations'))
  .split('\n')
  .filter((line) => /^\| \d/.test(line));

function namesATest(row: string): boolean {
  const [, file, title] = /\| `([^`]+\.spec\.ts)` +\| `([^`]+)` +\|$/.exec(row) ?? [];
  if (!file) return false;
  const source = readFileSync(`test/${file}`, 'utf8').replaceAll(/\(\s+/g, '(');
  return [`('${title}',`, `("${title}",`].some((opening) => source.includes(opening));
}

test('every rule in SECURITY.md names a test that exists', () => {
  expect(rows.length).toBeGreaterThan(40);
  expect(rows.filter((row) => !namesATest(row))).toEqual([]);
});
