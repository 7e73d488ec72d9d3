import { describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { App } from '../kit/app.js';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

const call = (method, path, json) => postern.owner.api(method, `/api/admin${path}`, json);

async function claimsFor(scope, browser) {
  const tokens = await (
    await postern.addApp({ scopes: scope.split(' ') })
  ).tokens(browser, { scope });
  return { ...tokens, userinfo: await postern.userinfo(tokens.access_token) };
}

test("an admin's new scope works from the next request, with its claims and what it implies", async () => {
  const { user, browser } = await postern.signedIn();
  await claimsFor('openid', browser);
  await postern.admin('POST', '/scopes', {
    name: 'crm/contacts',
    description: 'Read your contacts',
    claims: ['email'],
    implies: ['write:user'],
  });
  const { scope, access_token, userinfo } = await claimsFor('crm/contacts', browser);
  expect([scope, userinfo.body]).toEqual(['crm/contacts', { sub: user.id, email: user.email }]);
  expect((await postern.request('/api/user', { bearer: access_token })).status).toBe(200);

  await postern.admin('PATCH', '/scopes/crm%2Fcontacts', { claims: [], implies: ['crm/contacts'] });
  expect(outcome(await postern.userinfo(access_token))).toBe('403 insufficient_scope');
  expect((await postern.request('/api/user', { bearer: access_token })).status).toBe(403);
});

test('a scope is refused a comma, an unknown claim, and an unknown or admin scope to imply', async () => {
  for (const fault of [
    { name: 'a,b' },
    { claims: ['password'] },
    { implies: ['nope'] },
    { implies: ['read:admin'] },
  ]) {
    expect(
      (await call('POST', '/scopes', { name: 'fine', description: 'Fine', ...fault })).body.errors,
    ).toMatchObject([{ field: Object.keys(fault)[0] }]);
  }
});

test('a built-in scope can be reworded, but not deleted or made to imply more', async () => {
  expect(
    (await postern.admin('PATCH', '/scopes/phone', { description: 'Ring you' })).description,
  ).toBe('Ring you');
  expect((await call('PATCH', '/scopes/phone', { implies: ['write:user'] })).status).toBe(400);
  expect((await call('DELETE', '/scopes/phone')).status).toBe(409);
  expect(
    (await call('PATCH', '/scopes/write:admin', { description: 'See your name' })).status,
  ).toBe(409);
});

test('a scope in use cannot be deleted, and one made again is not already approved', async () => {
  const scope = { name: 'passing', description: 'Pass' };
  await postern.admin('POST', '/scopes', scope);
  const app = await postern.addApp({ scopes: ['openid', 'passing'] });
  await app.authorize(postern.owner, { scope: 'openid passing' }, { remember: true });
  expect((await call('DELETE', '/scopes/passing')).body.detail).toContain(app.id);
  await app.update({ scopes: ['openid'] });
  await postern.admin('DELETE', '/scopes/passing');
  await postern.admin('POST', '/scopes', scope);
  await app.update({ scopes: ['openid', 'passing'] });
  expect((await postern.owner.open(app.url({ scope: 'passing' }))).isConsent).toBe(true);
});

test('profile:read and user:email release their claims without openid', async () => {
  const { user, browser } = await postern.signedIn({ name: 'N' });
  expect((await claimsFor('profile:read', browser)).userinfo.body).toMatchObject({
    name: 'N',
    preferred_username: user.username,
    email: user.email,
  });
  expect((await claimsFor('user:email', browser)).userinfo.body).toEqual({
    sub: user.id,
    email: user.email,
    email_verified: false,
  });
});

test("a request with no scope gets the client's defaults", async () => {
  const app = await postern.addApp();
  expect((await app.tokens(postern.owner, { scope: undefined })).scope).toBe(
    'openid profile email',
  );
  await app.update({ defaultScopes: ['email'] });
  expect((await app.tokens(postern.owner, { scope: ' ' })).scope).toBe('email');
  await app.update({ defaultScopes: ['openid', 'email'] });
  expect((await app.update({ scopes: ['openid', 'profile'] })).defaultScopes).toEqual(['openid']);
});

test('groups, regions, roles, permissions and kyc are claims, in the ID token too', async () => {
  const { user, browser } = await postern.signedIn({ emailVerified: true });
  for (const name of ['Acme', 'acme:Owners', 'Acme:others'])
    await postern.admin('POST', '/groups', { name });
  await postern.admin('PUT', `/groups/ACME:owners/members/${user.id}`);
  await postern.admin('POST', '/roles', { name: 'editor', permissions: ['content:write'] });
  await postern.admin('PUT', '/groups/Acme/roles', { roles: ['editor'] });
  const [berlin, hamburg] = [
    await postern.admin('POST', '/regions', { name: 'Berlin' }),
    await postern.admin('POST', '/regions', { name: 'Hamburg' }),
  ];
  await postern.admin('PUT', `/regions/${berlin.id}/members/${user.id}`);
  await postern.admin('PUT', `/regions/${hamburg.id}/members/${user.id}`, { ambassador: true });

  const { id_token, access_token, userinfo } = await claimsFor(
    'openid groups regions roles permissions kyc',
    browser,
  );
  const forApis = { roles: ['editor', 'member'], permissions: ['content:write'], kyc: 1 };
  const claims = {
    ...forApis,
    groups: ['Acme', 'Acme:owners'],
    regions: [berlin, hamburg],
    region_ids: [`${berlin.id}`, `${hamburg.id}`],
    region_ambassador: [`${hamburg.id}`],
  };
  expect([userinfo.body, decodeJwt(id_token), decodeJwt(access_token)]).toMatchObject([
    claims,
    claims,
    forApis,
  ]);
  expect((await postern.admin('GET', '/groups/acme/members')).items).toEqual([
    {
      id: user.id,
      username: user.username,
      name: null,
      sources: [{ name: 'Acme', source: 'direct', through: 'Acme:owners', expiresAt: null }],
    },
  ]);
  expect(
    (await postern.admin('GET', `/regions/${berlin.id}/members?ambassador=true`)).items,
  ).toEqual([]);

  await postern.admin('DELETE', `/groups/Acme/members/${user.id}`);
  expect((await postern.userinfo(access_token)).body).toMatchObject({
    groups: [],
    roles: ['member'],
  });
});

describe('a restricted client', () => {
  const membership =
    (path) =>
    (method, { id }) =>
      postern.admin(method, `${path}/${id}`);
  const REQUIREMENTS = {
    async 'User not in required regions: this app is for members of Bonn.'() {
      const { id } = await postern.admin('POST', '/regions', { name: 'Bonn' });
      return [{ requiredRegions: [id] }, membership(`/regions/${id}/members`)];
    },
    async 'User not in required groups: this app is for members of Staff.'() {
      for (const name of ['Staff', 'Staff:night']) await postern.admin('POST', '/groups', { name });
      return [{ requiredGroups: ['staff'] }, membership('/groups/Staff:night/members')];
    },
    'User lacks a required role'() {
      return [
        { requiredRoles: ['admin', 'guest'] },
        (method, { id }) =>
          postern.admin('PUT', `/users/${id}/roles`, { roles: method === 'PUT' ? ['guest'] : [] }),
      ];
    },
    'this app needs a verified identity.'() {
      return [
        { requiredKyc: ['email', 'identity'] },
        (method, { id }) => postern.admin(method, `/users/${id}/verifications/identity`),
      ];
    },
  };

  test.each(Object.keys(REQUIREMENTS))(
    'says "%s" at authorization, redemption and refresh',
    async (why) => {
      const [requirement, set] = await REQUIREMENTS[why]();
      const [app, { user, browser }] = [
        await postern.addApp({ ...requirement, skipConsent: true }),
        await postern.signedIn({ emailVerified: true }),
      ];
      expect(await browser.open(app.url())).toMatchObject({
        hops: [403],
        text: expect.stringContaining(why),
      });
      expect((await browser.open(app.url({ prompt: 'none' }))).callback.error).toBe(
        'access_denied',
      );

      await set('PUT', user);
      const [{ access_token, refresh_token }, code] = [
        await app.tokens(browser),
        await app.code(browser),
      ];
      await set('DELETE', user);
      for (const token of [access_token, refresh_token])
        expect(await app.introspect(token)).toEqual({ active: false });
      for (const reply of [await app.refresh(refresh_token), await app.redeem(code)]) {
        expect(reply.body).toEqual({
          error: 'invalid_grant',
          error_description: expect.stringContaining(why),
        });
      }
      await set('PUT', user);
      expect(outcome(await app.refresh(refresh_token))).toBe('200');
    },
  );

  test('stays closed when its group is deleted, and cannot name one that does not exist', async () => {
    await postern.admin('POST', '/groups', { name: 'Gone' });
    const app = await postern.addApp({ requiredGroups: ['Gone'] });
    await postern.admin('DELETE', '/groups/Gone');
    await app.update({ name: 'Renamed' });
    expect((await postern.owner.open(app.url())).status).toBe(403);
    expect(
      (await call('PATCH', `/clients/${app.id}`, { requiredRegions: [999] })).body.detail,
    ).toBe('There is no region "999".');
  });
});

describe('the built-in applications', () => {
  const IDS = [
    'a4792ccc-144e-407e-86c9-5e7d8d9c3269',
    'e90ee53c-94e2-48ac-9358-a874fb9e0662',
    'd57cb8c4-630c-4168-8324-ec79935e18d4',
  ];
  const helper = (id) => new App(postern, { id, redirectUris: ['http://127.0.0.1:40000'] });

  test.each(IDS)(
    '%s signs in without a scope, is locked, and can neither administer nor change an account',
    async (id) => {
      expect((await helper(id).tokens(postern.owner, { scope: undefined })).scope).toMatch(
        /^read:user write:repository/,
      );
      for (const scope of ['read:admin', 'write:user'])
        expect((await helper(id).authorize(postern.owner, { scope })).callback.error).toBe(
          'invalid_scope',
        );
      for (const method of ['PATCH', 'DELETE'])
        expect((await call(method, `/clients/${id}`, {})).body).toMatchObject({
          status: 409,
          detail: expect.stringContaining('locked'),
        });
    },
  );

  test("only tea's bare categories are accepted, and narrowed", async () => {
    expect((await helper(IDS[2]).tokens(postern.owner, { scope: 'admin user issue' })).scope).toBe(
      'read:user write:issue',
    );
    expect(
      (await helper(IDS[0]).authorize(postern.owner, { scope: 'repository' })).callback.error,
    ).toBe('invalid_scope');
  });

  test('follow POSTERN_DEFAULT_APPLICATIONS, and those that stay keep their tokens', async () => {
    const present = async () =>
      (await postern.admin('GET', '/clients?origin=built_in')).items
        .map(({ id }) => id)
        .filter((id) => IDS.includes(id));
    const { refresh_token } = await helper(IDS[2]).tokens(postern.owner);
    await postern.restart({ POSTERN_DEFAULT_APPLICATIONS: 'tea' });
    expect([await present(), outcome(await helper(IDS[2]).refresh(refresh_token))]).toEqual([
      [IDS[2]],
      '200',
    ]);
    await postern.restart({ POSTERN_DEFAULT_APPLICATIONS: '' });
    expect(await present()).toEqual([]);
  });
});
