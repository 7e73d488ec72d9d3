import { expect, test } from '@jest/globals';
import { succeeded } from '../kit/http.js';
import { uniqueName, usePostern } from '../kit/postern.js';
import { SECRET, somebody, useStandIns } from './stand-ins.js';

const postern = usePostern();
const { upstream, through, comeBack, accountOf } = useStandIns(postern);

const REFUSED = 'is not allowed to sign in an account with these rights';

async function addRole(...permissions) {
  return (await postern.admin('POST', '/roles', { name: uniqueName('role'), permissions })).name;
}

/** An admin who may manage providers and holds these beside. */
async function limitedAdmin(...permissions) {
  const { browser } = await postern.signedIn({
    roles: [await addRole('providers:write', ...permissions)],
  });
  const post = (settings) =>
    browser.api('POST', '/api/admin/providers', {
      id: uniqueName('own'),
      kind: 'oidc',
      clientId: 'us',
      clientSecret: SECRET,
      issuer: upstream.baseOf('oidc'),
      signUp: 'open',
      ...settings,
    });
  return { browser, post, add: async (settings = {}) => succeeded(await post(settings)) };
}

test.each([
  ['a role that apps check by name', []],
  ["an app's permission", ['payroll:approve']],
])(
  'a trusted provider does not link to a user with %s that its admin lacks',
  async (_, permissions) => {
    const provider = await (await limitedAdmin('users:write')).add({ trusted: true });
    const plain = await postern.addUser({ emailVerified: true });
    const richer = await postern.addUser({
      emailVerified: true,
      roles: [await addRole(...permissions)],
    });
    const reached = async ({ email }) =>
      (await accountOf(await through(provider, somebody({ email })))).id;
    expect([await reached(plain), await reached(richer)]).toEqual([plain.id, undefined]);
    expect((await postern.admin('GET', `/users/${richer.id}/identities`)).identities).toEqual([]);
  },
);

test('a linked account that has gained more is refused, until someone who holds that saves the provider', async () => {
  const [provider, person] = [await (await limitedAdmin()).add(), somebody()];
  const { id } = await accountOf(await through(provider, person));
  await postern.admin('PUT', `/users/${id}/roles`, { roles: [await addRole()] });
  const page = await through(provider, person);
  expect([page.status, page.text]).toEqual([403, expect.stringContaining(REFUSED)]);

  // Switching it off in an emergency vouches for nothing.
  const save = (changes) => postern.admin('PATCH', `/providers/${provider.id}`, changes);
  expect((await save({ active: false })).authority).toEqual(provider.authority);
  await save({ active: true });
  expect((await accountOf(await through(provider, person))).id).toBe(id);
});

test('a gain between the provider and the last step is refused too', async () => {
  const [provider, person] = [await (await limitedAdmin()).add(), somebody()];
  const { id } = await accountOf(await through(provider, person));
  await postern.admin('PUT', `/users/${id}/required-actions`, {
    requiredActions: ['change_password'],
  });
  const step = await through(provider, person);
  await postern.admin('PUT', `/users/${id}/roles`, { roles: [await addRole()] });
  const page = await step.submit({ password: 'another staple entirely' });
  expect([page.isSignIn, (await accountOf(page)).status]).toEqual([true, 401]);
  expect(await postern.sql('SELECT password_hash FROM users WHERE id = $1', [id])).toEqual([
    { password_hash: null },
  ]);
});

test('a default role that has since gained more makes no account', async () => {
  const role = await addRole('wiki:read');
  const provider = await (
    await limitedAdmin('roles:write', 'wiki:read')
  ).add({ defaultRoles: [role] });
  expect((await accountOf(await through(provider, somebody()))).roles).toEqual([role]);
  await postern.admin('PATCH', `/roles/${role}`, { permissions: ['wiki:read', 'wiki:write'] });
  const person = somebody();
  expect((await through(provider, person)).text).toContain(REFUSED);
  expect((await postern.admin('GET', `/users?search=${person.email}`)).items).toEqual([]);
});

test('a mapped group that has since gained more is not joined, at a sign-in or by linking', async () => {
  const { name } = await postern.admin('POST', '/groups', { name: uniqueName('team') });
  const provider = await (
    await limitedAdmin('groups:write')
  ).add({ mappings: [`team=x -> group:${name}`] });
  await postern.admin('PUT', `/groups/${name}/roles`, {
    roles: [await addRole('payroll:approve')],
  });

  const { browser } = await postern.signedIn();
  const { csrf_token } = (await browser.open('/account/providers')).fields;
  const away = await browser.open('/account/providers', {
    form: { csrf_token, provider: provider.id },
  });
  for (const page of [
    await through(provider, somebody({ team: 'x' })),
    await comeBack(away, somebody({ team: 'x' })),
  ])
    expect(page.text).toContain(REFUSED);
  expect((await postern.admin('GET', `/groups/${name}/members`)).items).toEqual([]);
});

test('a provider marks an address as verified, or stands in for a second factor, only if its admin could', async () => {
  const [plain, full] = [await limitedAdmin(), await limitedAdmin('kyc:write', 'users:write')];
  const isVerified = async (admin) =>
    (await accountOf(await through(await admin.add(), somebody()))).emailVerified;
  expect([await isVerified(plain), await isVerified(full)]).toEqual([false, true]);
  const counting = { secondFactorAmr: ['mfa'] };
  expect([(await plain.post(counting)).status, (await full.post(counting)).status]).toEqual([
    403, 201,
  ]);
});

test('a provider of the last release has no limit, until its first change', async () => {
  const admin = await limitedAdmin('users:write');
  const [kept, changed] = [await admin.add({ trusted: true }), await admin.add({ trusted: true })];
  await postern.sql('UPDATE providers SET authority = NULL');
  succeeded(
    await admin.browser.api('PATCH', `/api/admin/providers/${changed.id}`, { name: 'Mine' }),
  );
  const { id, email } = await postern.addUser({ emailVerified: true, roles: [await addRole()] });
  const reached = async (provider) =>
    (await accountOf(await through(provider, somebody({ email })))).id;
  expect([await reached(kept), await reached(changed)]).toEqual([id, undefined]);
});
