import { beforeAll, describe, expect, test } from '@jest/globals';
import { outcome } from '../kit/http.js';
import { PASSWORD, uniqueName, usePostern } from '../kit/postern.js';

const postern = usePostern();

const as =
  ({ browser }) =>
  (method, path, json) =>
    browser.api(method, `/api/admin${path}`, json);

async function roleWith(...permissions) {
  return (await postern.admin('POST', '/roles', { name: uniqueName('role'), permissions })).name;
}

/** Every way of taking over or locking out an account. */
function seizures(id) {
  return [
    ['PUT', `/users/${id}/password`, { password: 'taken over' }],
    ['PATCH', `/users/${id}`, { email: 'mine@example.test' }],
    ['PUT', `/users/${id}/roles`, { roles: [] }],
    ['POST', `/users/${id}/disable`],
    ['DELETE', `/users/${id}`],
  ];
}

async function expectAllForbidden(call, requests) {
  for (const request of requests)
    expect([request, (await call(...request)).status]).toEqual([request, 403]);
}

describe('someone with some permissions', () => {
  let helper, call, higher;

  beforeAll(async () => {
    helper = await postern.signedIn({
      roles: [
        await roleWith(
          'users:write',
          'roles:write',
          'groups:write',
          'clients:write',
          'webhooks:write',
        ),
      ],
    });
    call = as(helper);
    higher = await roleWith('audit:read');
  });

  test('can grant what they hold, and manage those who hold no more', async () => {
    const { id } = await postern.addUser();
    expect(
      (await call('POST', '/roles', { name: 'Lesser', permissions: ['users:write'] })).body.name,
    ).toBe('lesser');
    expect((await call('PUT', `/users/${id}/roles`, { roles: ['lesser'] })).body.roles).toEqual([
      'lesser',
    ]);
    expect(
      (await call('PUT', `/users/${id}/password`, { password: 'a new password' })).status,
    ).toBe(204);
  });

  test('cannot grant more, by any road', async () => {
    const {
      id,
      roles: [own],
    } = helper.user;
    for (const name of ['High', 'High:team', 'Low'])
      await postern.admin('POST', '/groups', { name });
    await postern.admin('PUT', '/groups/High/roles', { roles: [higher] });
    const service = await postern.addApp({ grantTypes: ['client_credentials'] });
    await expectAllForbidden(call, [
      ['PUT', `/users/${id}/roles`, { roles: [own, higher] }],
      ['PUT', `/users/${id}/roles`, { roles: [own, await roleWith()] }],
      ['POST', '/users', { username: 'puppet', roles: ['admin'] }],
      ['POST', '/users', { username: 'puppet', email: 'boss@example.test', emailVerified: true }],
      ['POST', '/roles', { name: 'more', permissions: ['audit:read'] }],
      ['PATCH', `/roles/${own}`, { permissions: ['audit:read'] }],
      ['PATCH', '/roles/member', { permissions: ['audit:read'] }],
      ['DELETE', `/roles/${higher}`],
      ['PUT', `/groups/High/members/${id}`],
      ['PUT', `/groups/High:team/members/${id}`],
      ['PUT', '/groups/Low/roles', { roles: [higher] }],
      ['DELETE', '/groups/High'],
      ['PUT', `/clients/${service.id}/roles`, { roles: [higher] }],
      ['POST', '/webhooks', { url: postern.url('/') }],
    ]);
    expect((await call('POST', '/roles', { name: 'all', permissions: ['*'] })).status).toBe(400);
    expect((await postern.admin('GET', '/users?search=puppet')).items).toEqual([]);
  });

  test('cannot take over a user or a client that holds more, directly or through a group', async () => {
    const [direct, byGroup] = [await postern.addUser({ roles: [higher] }), await postern.addUser()];
    await postern.admin('PUT', `/groups/High:team/members/${byGroup.id}`);
    const service = await postern.addApp({ grantTypes: ['client_credentials'] });
    await postern.admin('PUT', `/clients/${service.id}/roles`, { roles: [higher] });
    await expectAllForbidden(call, [
      ...seizures(direct.id),
      // Disabling gives nobody an app's role.
      ...seizures((await postern.addUser({ roles: [await roleWith()] })).id).filter(
        ([, path]) => !path.endsWith('/disable'),
      ),
      ...seizures(byGroup.id),
      ['DELETE', `/groups/High/members/${byGroup.id}`],
      ['POST', `/clients/${service.id}/secret`],
    ]);
  });
});

test('an admin cannot make or touch an owner, and no group or client can be one', async () => {
  const admin = await postern.signedIn({ roles: ['admin'] });
  const owner = (await postern.owner.api('GET', '/api/user')).body;
  const [session] = (await postern.admin('GET', `/sessions?userId=${owner.id}`)).items;
  await expectAllForbidden(as(admin), [
    ...seizures(owner.id),
    ['PUT', `/users/${admin.user.id}/roles`, { roles: ['Owner'] }],
    ['DELETE', `/sessions/${session.id}`],
  ]);
  expect(
    (await postern.owner.api('PUT', '/api/admin/groups/Low/roles', { roles: ['owner'] })).status,
  ).toBe(400);
});

test('losing a role, or being disabled, holds from the next request for sessions, tokens and keys', async () => {
  const { user, browser } = await postern.signedIn({ roles: ['admin'] });
  const app = await postern.addApp({ scopes: ['read:admin'] });
  const { access_token, refresh_token } = await app.tokens(browser, { scope: 'read:admin' });
  const { key } = (
    await browser.api('POST', '/api/user/access-keys', { name: 'k', scopes: ['read:admin'] })
  ).body;
  const statuses = async () =>
    (
      await Promise.all(
        [undefined, access_token, key].map((bearer) =>
          browser.request('/api/admin/users', { bearer }),
        ),
      )
    ).map(({ status }) => status);

  expect(await statuses()).toEqual([200, 200, 200]);
  await postern.admin('PUT', `/users/${user.id}/roles`, { roles: [] });
  expect(await statuses()).toEqual([403, 403, 403]);
  await postern.admin('POST', `/users/${user.id}/disable`);
  expect([await statuses(), outcome(await app.refresh(refresh_token))]).toEqual([
    [401, 401, 401],
    '400 invalid_grant',
  ]);
  await postern.admin('POST', `/users/${user.id}/enable`);
  expect(await statuses()).toEqual([401, 401, 403]);
});

test('a service client needs both a role and the scope, and stops when it is deactivated', async () => {
  const service = await postern.addApp({
    grantTypes: ['client_credentials'],
    scopes: ['read:admin', 'roles'],
  });
  const [full, narrow] = [
    (await service.ownToken()).body.access_token,
    (await service.ownToken('roles')).body.access_token,
  ];
  const status = async (bearer) => (await postern.request('/api/admin/users', { bearer })).status;
  expect(await status(full)).toBe(403);
  const role = await roleWith('users:read');
  await postern.admin('PUT', `/clients/${service.id}/roles`, { roles: [role] });
  expect([
    await status(full),
    await status(narrow),
    (await service.introspect(full)).roles,
  ]).toEqual([200, 403, [role]]);
  await service.update({ active: false });
  expect([await status(full), outcome(await service.ownToken())]).toEqual([
    401,
    '401 invalid_client',
  ]);
});

test('the last owner cannot be removed, disabled or demoted, even by two owners at once', async () => {
  const first = {
    user: (await postern.owner.api('GET', '/api/user')).body,
    browser: postern.owner,
  };
  for (const request of seizures(first.user.id).slice(2))
    expect((await as(first)(...request)).body).toMatchObject({
      status: 409,
      detail: expect.stringContaining('last owner'),
    });

  const second = await postern.signedIn({ roles: ['owner'], password: PASSWORD });
  const replies = await Promise.all(
    [first, second].map((owner) =>
      as(owner)('PUT', `/users/${owner.user.id}/roles`, { roles: ['admin'] }),
    ),
  );
  expect(replies.map(({ status }) => status).toSorted((a, b) => a - b)).toEqual([200, 409]);
});
