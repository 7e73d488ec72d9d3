import { beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { DEVICE_CODE } from '../kit/app.js';
import { outcome, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { claimsOf, DISK, FILES, NOTES, useResources } from './resource-fixture.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open' });
const { add, selfRegistered } = useResources(postern);
const pathOf = (uri) => `/resources/${encodeURIComponent(uri)}`;

let browser;
beforeAll(async () => {
  ({ browser } = await postern.signedIn());
});

describe('resources', () => {
  test("a token is for its resource alone, with that resource's scopes, through refresh too", async () => {
    const app = await add();
    const page = await browser.open(
      app.url({ resource: 'HTTPS://Notes.test/mcp', scope: 'openid notes:read' }),
    );
    expect(page.text).toContain(`This access is for Notes ${NOTES}`);
    const first = succeeded(await app.redeem((await page.approve()).callback.code));
    expect(decodeJwt(first.id_token).aud).toBe(app.id);
    expect(claimsOf(await app.refresh(first.refresh_token))).toMatchObject({
      aud: NOTES,
      scope: 'openid notes:read',
    });
    expect(await app.introspect(first.access_token)).toMatchObject({ active: true, aud: NOTES });
    for (const path of ['/oauth/userinfo', '/api/user'])
      expect((await postern.request(path, { bearer: first.access_token })).status).toBe(401);
  });

  test('a grant for several resources gives a narrower token for each, and none for another', async () => {
    const app = await add();
    const code = await app.code(browser, {
      resource: [NOTES, `${FILES}/`],
      scope: 'notes:read files:read',
    });
    for (const resource of [DISK, postern.issuer])
      expect(outcome(await app.redeem(code, { resource }))).toBe('400 invalid_target');
    const reply = await app.redeem(code, { resource: FILES });
    expect(claimsOf(reply)).toMatchObject({ aud: FILES, scope: 'files:read' });
    const { refresh_token } = reply.body;
    expect(outcome(await app.refresh(refresh_token, { resource: DISK }))).toBe(
      '400 invalid_target',
    );
    expect(claimsOf(await app.refresh(refresh_token)).aud).toEqual([NOTES, FILES]);
    expect(outcome(await app.refresh(refresh_token, { resource: DISK }))).toBe(
      '400 invalid_target',
    );
    const plain = await app.tokens(browser);
    expect(outcome(await app.refresh(plain.refresh_token, { resource: FILES }))).toBe(
      '400 invalid_target',
    );
  });

  test.each(['https://unknown.test', `${FILES}#part`, '/relative'])(
    'the resource %s is invalid_target everywhere',
    async (resource) => {
      const app = await add();
      expect((await app.authorize(browser, { resource })).callback.error).toBe('invalid_target');
      for (const path of ['/oauth/token', '/oauth/device', '/oauth/par'])
        expect(
          outcome(
            await app.post(path, app.parameters({ grant_type: 'client_credentials', resource })),
          ),
        ).toBe('400 invalid_target');
    },
  );

  test('a service and a device get tokens for a resource, if they have a scope of it', async () => {
    const ask = (app, scope) =>
      app.post('/oauth/token', { grant_type: 'client_credentials', resource: DISK, scope });
    const app = await add({ scopes: ['notes:read', 'files:read'] });
    expect(claimsOf(await ask(app))).toMatchObject({ aud: DISK, scope: 'files:read' });
    expect(outcome(await ask(app, 'notes:read'))).toBe('400 invalid_scope');
    expect(outcome(await ask(await add({ scopes: ['openid'] })))).toBe('400 invalid_target');

    const device = succeeded(await app.post('/oauth/device', { resource: DISK }));
    await (await browser.open(device.verification_uri_complete)).approve();
    const poll = { grant_type: DEVICE_CODE, device_code: device.device_code };
    expect(outcome(await app.post('/oauth/token', { ...poll, resource: FILES }))).toBe(
      '400 invalid_target',
    );
    expect(claimsOf(await app.post('/oauth/token', poll)).aud).toBe(DISK);
  });

  test('consent that is remembered for one resource does not open another', async () => {
    const app = await add();
    const open = (resource) => browser.open(app.url({ resource, scope: 'files:read' }));
    await (await open(FILES)).approve({ remember: true });
    expect((await open(FILES)).callback.code).toBeDefined();
    expect((await open(DISK)).isConsent).toBe(true);
    await app.authorize(browser, { resource: NOTES, scope: 'notes:read' }, { remember: true });
    for (const resource of [NOTES, [NOTES, FILES], undefined])
      expect((await open(resource)).isConsent).toBe(true);
  });

  test('a resource is closed to a client that has lost its scopes, and can be closed to unverified ones', async () => {
    const uri = 'https://closing.test';
    await postern.admin('POST', '/resources', { uri, scopes: ['files:read'] });
    const request = { resource: uri, scope: 'files:read' };
    const pairwise = await selfRegistered({ subject_type: 'pairwise' });
    expect((await pairwise.authorize(browser, request)).callback.error).toBe('invalid_target');

    const [app, own] = [
      await add(),
      await selfRegistered({ grant_types: ['authorization_code', 'refresh_token'] }),
    ];
    expect((await postern.admin('GET', `/clients/${own.id}`)).scopes).not.toContain('files:read');
    const held = [await app.tokens(browser, request), await own.tokens(browser, request)];
    await app.update({ scopes: ['openid'] });
    await postern.admin('PATCH', pathOf(uri), { restricted: true });
    for (const [index, client] of [app, own].entries()) {
      expect(await client.introspect(held[index].access_token)).toEqual({ active: false });
      expect(outcome(await client.refresh(held[index].refresh_token))).toBe('400 invalid_grant');
    }
  });

  test("a self-registered client gets a resource's scopes only from a user, and only for that resource", async () => {
    const uri = 'https://accounts.test';
    await postern.admin('POST', '/resources', { uri, scopes: ['write:user'] });
    const app = await selfRegistered({ grant_types: ['authorization_code', 'client_credentials'] });
    const page = await browser.open(app.url({ resource: uri, scope: 'write:user' }));
    expect(page.text).toContain('Unverified app.');
    expect(claimsOf(await app.redeem((await page.approve()).callback.code))).toMatchObject({
      aud: uri,
      scope: 'write:user',
    });

    for (const request of [{ scope: 'write:user' }, { scope: 'write:admin', resource: uri }])
      expect((await app.authorize(browser, request)).callback.error).toBe('invalid_scope');
    expect((await app.tokens(browser, { scope: undefined })).scope).not.toContain(':user');
    expect(
      outcome(await app.post('/oauth/token', { grant_type: 'client_credentials', resource: uri })),
    ).toBe('400 invalid_target');
  });

  test("a resource's tokens lose what it loses, and end with it", async () => {
    const uri = 'https://brief.test/';
    await postern.admin('POST', '/resources', { uri, scopes: ['files:read', 'files:write'] });
    const app = await add();
    const tokens = await app.tokens(browser, {
      resource: 'https://brief.test',
      scope: 'files:read files:write',
    });
    await postern.admin('PATCH', pathOf(uri), { scopes: ['files:read'] });
    expect(await app.introspect(tokens.access_token)).toMatchObject({
      aud: uri,
      scope: 'files:read',
    });
    await postern.admin('DELETE', pathOf(uri));
    expect(await app.introspect(tokens.access_token)).toEqual({ active: false });
    expect(outcome(await app.refresh(tokens.refresh_token))).toBe('400 invalid_grant');
  });

  test('a resource cannot be the issuer, a twin, or have an admin scope', async () => {
    const create = async (json) =>
      (
        await postern.owner.api('POST', '/api/admin/resources', {
          uri: 'https://new.test',
          scopes: ['a'],
          ...json,
        })
      ).status;
    expect(await create({ uri: 'https://FILES.test/' })).toBe(409);
    for (const json of [
      { uri: postern.issuer },
      { uri: 'new.test' },
      { scopes: ['read:admin'] },
      { scopes: ['a b'] },
      { scopes: [] },
    ])
      expect(await create(json)).toBe(400);
  });

  test('the command adds a resource, and those of its scopes that are new', async () => {
    const uri = 'https://tasks.test/mcp';
    const flags = [`--uri=${uri}`, '--name=Tasks', '--scopes=tasks:read,files:read'];
    expect(await postern.cli(['resources', 'add', ...flags])).toMatchObject({ status: 0 });
    expect(await postern.admin('GET', pathOf(uri))).toMatchObject({
      name: 'Tasks',
      scopes: ['tasks:read', 'files:read'],
    });
    expect((await postern.admin('GET', '/scopes/tasks:read')).name).toBe('tasks:read');
  });

  test('the console adds, changes and deletes a resource', async () => {
    const post = async (path, form) => {
      const { fields } = await postern.owner.open('/logout');
      return postern.owner.open(`/admin${path}`, {
        form: { ...fields, ...form },
        headers: { origin: postern.origin },
      });
    };
    const uri = 'https://console.test/api';
    expect((await post('/resources', { uri, scopes: 'one\ntwo' })).text).toContain(uri);
    expect((await post(pathOf(uri), { name: 'Tried', scopes: 'one' })).title).toBe('Tried');
    await (await post(`${pathOf(uri)}/delete`)).submit();
    expect((await postern.owner.api('GET', `/api/admin${pathOf(uri)}`)).status).toBe(404);
  });
});
