import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

async function done(...args) {
  const result = await postern.cli([...args, '--json']);
  expect([result.status, result.stderr]).toEqual([0, '']);
  return result.json;
}

test('a role and a group are added with their roles, changed, joined and removed', async () => {
  const { user, browser } = await postern.signedIn();
  const held = async () => (await browser.api('GET', '/api/user/memberships')).body.permissions;
  await done('roles', 'add', '--name=Editor', '--permissions=read, write');
  expect(await done('groups', 'add', '--name=Staff', '--roles=editor')).toMatchObject({
    name: 'Staff',
    roles: ['editor'],
  });
  await done('groups', 'join', '--name=staff', `--username=${user.email}`);
  expect(await held()).toEqual(['read', 'write']);
  await done('roles', 'update', '--name=editor', '--permissions=read');
  expect(await held()).toEqual(['read']);
  await done('groups', 'leave', '--name=staff', `--username=${user.username}`);
  expect(await held()).toEqual([]);
  expect(await done('groups', 'remove', '--name=staff')).toEqual({ name: 'Staff' });
});

test('an item whose part is refused is not added', async () => {
  const refused = await postern.cli(['groups', 'add', '--name=Half', '--roles=nothing']);
  expect([refused.status, refused.stderr]).toEqual([1, 'There is no role "nothing".\n']);
  expect((await postern.owner.api('GET', '/api/admin/groups/Half')).status).toBe(404);
});

test('a webhook shows its secret once, and gets a new one', async () => {
  const { id, secret } = await done('webhooks', 'add', '--url=http://127.0.0.1:9/', '--no-active');
  expect(secret).toMatch(/^whsec_/);
  expect(await done('webhooks', 'list')).toEqual([
    {
      id,
      url: 'http://127.0.0.1:9/',
      description: null,
      events: ['*'],
      active: false,
      createdAt: expect.any(String),
    },
  ]);
  expect((await done('webhooks', 'rotate-secret', `--id=${id}`)).secret).not.toBe(secret);
});

test('a flag takes JSON from a file, and --no-… unsets a field', async () => {
  const schema = { type: 'object' };
  writeFileSync(
    join(postern.directory, 'schema.json'),
    `\uFEFF${JSON.stringify(schema)}\r\n`,
    'utf16le',
  );
  const flags = ['--id=books', '--name=Books', '--schema=schema.json'];
  expect(await done('preference-domains', 'add', ...flags)).toMatchObject({ schema });
  expect(await done('preference-domains', 'update', '--id=books', '--no-schema')).toMatchObject({
    schema: null,
  });
});

test('a choice is taken in any letter case and by its short name, under either name of a flag', async () => {
  await done(
    'clients',
    'add',
    '--id=tv',
    '--name=TV',
    '--scopes=openid',
    '--grant-types=Device_Code,authorization_code',
    '--redirect-uris=https://tv.test/a,b',
    '--signing-algorithm=eddsa',
  );
  expect(await postern.admin('GET', '/clients/tv')).toMatchObject({
    grantTypes: ['urn:ietf:params:oauth:grant-type:device_code', 'authorization_code'],
    redirectUris: ['https://tv.test/a,b'],
    signingAlgorithm: 'EdDSA',
  });
});

test('a change is tidied as a new item is', async () => {
  const { id } = await postern.addApp();
  expect(
    await postern.admin('PATCH', `/clients/${id}`, {
      name: ' Wiki ',
      scopes: [' openid', 'openid', ''],
    }),
  ).toMatchObject({ name: 'Wiki', scopes: ['openid'] });
});

test('a user is renamed by --new-username, and a refusal names that flag', async () => {
  const { id, username } = await postern.addUser();
  const rename = (to) => ['users', 'update', `--username=${username}`, `--new-username=${to}`];
  expect((await postern.cli(rename('a b'))).stderr).toMatch(/^--new-username may hold letters/);
  expect(await done(...rename('renamed'))).toMatchObject({ id, username: 'renamed' });
});

test('scopes, upload types and the branding have commands', async () => {
  expect(
    await done('scopes', 'add', '--name=cv', '--description=Read your CV', '--claims=name'),
  ).toMatchObject({ claims: ['name'] });
  expect(await done('upload-usages', 'add', '--name=poster', '--images-only')).toMatchObject({
    imagesOnly: true,
    many: false,
    public: false,
  });
  expect(await done('branding', 'update', '--name=Acme ID')).toMatchObject({ name: 'Acme ID' });
});
