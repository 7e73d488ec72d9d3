import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

const CONFIG = `
regions:
  - {id: 40, name: Köln}
preferenceDomains:
  - {id: books, name: Books, schema: {type: object}}
uploadUsages:
  - {name: poster, imagesOnly: yes, many: no, public: yes}
clients:
  - {id: shop, name: Shop, scopes: [openid, books], grantTypes: [client_credentials], confidential: true, requiredRegions: [40]}
`;

function run(command, text, ...flags) {
  writeFileSync(join(postern.directory, 'postern.yaml'), text);
  return postern.cli(['config', command, 'postern.yaml', ...flags]);
}

const newRegion = async () => (await postern.admin('POST', '/regions', { name: 'New' })).id;

test('regions, preference domains and upload types are applied, and exported as they are', async () => {
  await run('plan', CONFIG);
  expect(await newRegion()).toBe(1);

  expect((await run('apply', CONFIG)).stdout).toContain('Applied: 4 created');
  expect(await postern.admin('GET', '/regions/40')).toEqual({ id: 40, name: 'Köln' });
  expect((await postern.admin('GET', '/preference-domains/books')).schema).toEqual({
    type: 'object',
  });
  const { stdout } = await postern.cli(['config', 'export']);
  expect((await run('plan', stdout, '--prune', '--json', '--exit-code')).status).toBe(0);
});

test('a number that the file has chosen is given to no later region', async () => {
  await run('apply', CONFIG);
  expect(await newRegion()).toBeGreaterThan(40);
});

test.each([
  ['regions: []', /The region "40" is not listed, but the client shop names it/],
  ['regions: [{name: Bonn}]', /Each region needs its id, as a number/],
  ['regions: [{id: 0, name: Bonn}, {id: 40, name: Köln}]', /id must be a whole number from 1/],
  [
    'uploadUsages: [{name: poster, imagesOnly: no, many: no, public: yes}]',
    /imagesOnly is true, and cannot change/,
  ],
])('%s is refused', async (text, message) => {
  await run('apply', CONFIG);
  expect(await run('apply', text, '--prune')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(message),
  });
});
