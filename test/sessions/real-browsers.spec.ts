import { randomBytes } from 'node:crypto';
import { domainToASCII } from 'node:url';
import fc from 'fast-check';
import sharp from 'sharp';
import { loginKey } from '../../src/users/addresses.js';
import { problemAt } from '../console/forms.js';
import { App } from '../kit/app.js';
import { migratedDatabase } from '../kit/databases.js';
import { image, multipart } from '../kit/files.js';
import { Postern, uniqueName, usePostern } from '../kit/postern.js';
import { importFiles, said } from '../provisioning/import/exports.js';

const postern = usePostern();

describe('an address with an international domain', () => {
  const [UNICODE, PUNYCODE] = ['bücher.example', 'xn--bcher-kva.example'];

  test.each([
    [UNICODE, PUNYCODE],
    [PUNYCODE, UNICODE],
  ])('stored at %s is the one at %s', async (stored, typed) => {
    const name = uniqueName('ida');
    const user = await postern.addUser({ email: `${name}@${stored}`, emailVerified: true });
    const email = `${name}@${typed}`;
    await postern.browser().signIn({ ...user, username: email.toUpperCase() });
    expect(
      (await postern.admin('GET', `/users?search=${encodeURIComponent(email)}`)).items,
    ).toMatchObject([{ id: user.id }]);
    for (const [path, json] of [
      ['users', { username: uniqueName('twin'), email }],
      ['invitations', { email }],
    ])
      expect((await postern.owner.api('POST', `/api/admin/${path}`, json)).status).toBe(409);
    const imported = await importFiles(postern, { 'a.csv': `username,email\ntwin,${email}` });
    expect(said(imported.json, 'twin')).toContain('address is taken');
    expect((await postern.admin('PATCH', `/users/${user.id}`, { email })).emailVerified).toBe(true);
  });

  test('has one key in both spellings, and no other address has it', () => {
    const label = fc.stringMatching(/^[a-z][a-zäöüéñ]{0,12}$/);
    fc.assert(
      fc.property(label, label, (a, b) => {
        const key = loginKey(`ida@${a}.example`);
        expect(loginKey(`ida@${domainToASCII(`${a}.example`).toUpperCase()}`)).toBe(key);
        expect(loginKey(`ida@${domainToASCII(`${b}.example`)}`) === key).toBe(a === b);
        expect(loginKey(`ida@xn--${a}-.example`)).not.toBe(key);
      }),
    );
  });
});

describe('cookies', () => {
  const openWith = (bytes) =>
    postern.request('/login', { headers: { cookie: `sibling=${'x'.repeat(bytes)}` } });

  test('of sibling apps may take up 64 kB, past which the page says what to clear', async () => {
    expect((await openWith(60_000)).status).toBe(200);
    expect(await openWith(70_000)).toMatchObject({
      status: 431,
      text: expect.stringContaining('Clear its cookies'),
    });
  });

  test('of two issuers on one https host do not meet, and one of version 1 still counts', async () => {
    const servers = [];
    try {
      for (const path of ['staff', 'customers']) {
        const server = await new Postern().prepare(
          { POSTERN_ISSUER: `https://id.test/${path}` },
          {},
          migratedDatabase,
        );
        servers.push(server);
        await (await server.start()).setUp();
      }
      const shared = new Map(servers.flatMap(({ owner }) => [...owner.cookies]));
      for (const { owner } of servers) {
        const [, session] = [...owner.cookies].find(([name]) => /^__Host-.*session$/.test(name));
        for (const cookies of [shared, new Map([['__Host-postern_session', session]])]) {
          owner.cookies = cookies;
          expect((await owner.api('GET', '/api/user')).status).toBe(200);
        }
      }
    } finally {
      for (const server of servers) await server.stop();
    }
  });
});

test('Allow is remembered unless unticked, but not for an app that nobody has checked or that asks for admin rights', async () => {
  const { browser } = await postern.signedIn();
  const own = await browser.api('POST', '/api/user/applications', {
    name: 'Mine',
    scopes: ['openid'],
    redirectUris: ['https://a.test/'],
  });
  const app = await postern.addApp({ scopes: ['openid', 'write:admin'] });
  const isTicked = async (url) =>
    (await browser.open(url)).document.querySelector('[name=remember]').hasAttribute('checked');
  expect([
    await isTicked(app.url()),
    await isTicked(app.url({ scope: 'write:admin' })),
    await isTicked(new App(postern, own.body).url()),
  ]).toEqual([true, false, false]);
});

test('a preference is saved as it was typed, or as its domain wants it', async () => {
  const schema = { properties: { price: { type: 'number' }, floor: { type: 'string' } } };
  await postern.admin('POST', '/preference-domains', { id: 'typed', name: 'Typed', schema });
  const { user, browser } = await postern.signedIn();
  const route = '/account/preferences';
  const typed = {
    version: '3.10',
    code: '12E4',
    list: '[3.10, 2]',
    count: '42',
    price: '3.10',
    floor: '42',
  };
  for (const [key, value] of Object.entries(typed))
    await (await browser.open(route)).submit({ domain: 'typed', key, value, end: undefined });
  const rows = await postern.sql('SELECT key, value FROM preference_atoms WHERE user_id = $1', [
    user.id,
  ]);
  expect(Object.fromEntries(rows.map(({ key, value }) => [key, value]))).toEqual({
    version: '3.10',
    code: '12E4',
    list: ['3.10', 2],
    count: 42,
    price: 3.1,
    floor: '42',
  });
});

describe('the photo form, without JavaScript', () => {
  async function sendPhoto(bytes) {
    const { user, browser } = await postern.signedIn();
    const { csrf_token } = (await browser.open('/account/photo')).fields;
    return {
      user,
      page: await browser.open('/account/photo', multipart(bytes, 'IMG_0001', { csrf_token })),
    };
  }

  test.each([
    [
      'of 9 MB',
      () =>
        sharp(randomBytes(3600 * 2700 * 3), {
          raw: { width: 3600, height: 2700, channels: 3 },
        }).jpeg({ quality: 92 }),
    ],
    ['of 48 megapixels', () => image(8000, 6000).jpeg()],
  ])('takes a phone’s photo %s, and stands it upright', async (_, photo) => {
    const { user, page } = await sendPhoto(
      await photo().withMetadata({ orientation: 6 }).toBuffer(),
    );
    expect(page.text).toContain('Your photo has changed');
    expect(
      await postern.sql('SELECT width, height FROM uploads WHERE uploader_id = $1', [user.id]),
    ).toEqual([{ width: 768, height: 1024 }]);
  });

  const padded = (start, megabytes) =>
    Buffer.concat([Buffer.from(start, 'latin1'), Buffer.alloc(megabytes * 2 ** 20)]);
  test.each([
    ['This file is PDF', () => padded('%PDF-1.7\n', 3)],
    ['This file is HEIC', () => padded('\0\0\0\x18ftypheic\0\0\0\0mif1heic', 3)],
    ['at most 16 MB', () => padded('\xff\xd8\xff\xe0', 17)],
  ])('says beside the field: %s', async (problem, bytes) => {
    expect(problemAt((await sendPhoto(bytes())).page, 'file')).toContain(problem);
  });
});
