import { describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { DEVICE_CODE } from '../kit/app.js';
import { addTotp } from '../kit/factors.js';
import { usePostern } from '../kit/postern.js';
import { somebody, useStandIns } from './stand-ins.js';

const postern = usePostern();
const { upstream, addProvider, through, comeBack, accountOf, identitiesOf } = useStandIns(postern);

const change = ({ id }, changes) => postern.admin('PATCH', `/providers/${id}`, changes);
const statusOf = async ({ browser }) => (await browser.api('GET', '/api/user')).status;

async function linked(settings = {}) {
  const user = await postern.addUser({ emailVerified: true });
  const provider = await addProvider('oidc', { trusted: true, ...settings });
  const person = somebody({ email: user.email });
  const page = await through(provider, person);
  const [identity] = await identitiesOf(page);
  return { user, provider, person, page, identity };
}

/** Gets offline access in the browser. Returns how its refresh token and its access token fare. */
async function offline({ browser }) {
  const app = await postern.addApp({ scopes: ['openid', 'offline_access'] });
  const tokens = await app.tokens(browser, { scope: 'openid offline_access' });
  return async () =>
    [
      (await app.refresh(tokens.refresh_token)).status,
      (await postern.userinfo(tokens.access_token)).status,
    ].join();
}
const [ALIVE, ENDED] = ['200,200', '400,401'];

describe.each([
  ['switching a provider off', ({ provider }) => change(provider, { active: false })],
  ['deleting it', ({ provider }) => postern.admin('DELETE', `/providers/${provider.id}`)],
  [
    'giving it other keys',
    ({ provider }) => change(provider, { jwksUri: `${upstream.baseOf('oidc')}/other/keys` }),
  ],
  [
    'unlinking',
    ({ user, identity }) => postern.admin('DELETE', `/users/${user.id}/identities/${identity.id}`),
  ],
])('%s', (_, end) => {
  test('ends the sessions and grants that came through it, and no others', async () => {
    const link = await linked();
    const { user, provider, person, page } = link;
    const [lapsed, renewed] = [await through(provider, person), await through(provider, person)];
    const byPassword = { browser: await postern.browser().signIn(user) };
    const byOther = await through(await addProvider('oidc', { trusted: true }), person);
    const grants = [];
    for (const holder of [page, lapsed, renewed, byPassword, byOther])
      grants.push(await offline(holder));

    const { items } = (await lapsed.browser.api('GET', '/api/user/sessions')).body;
    await postern.sql('DELETE FROM sessions WHERE id = $1', [
      items.find(({ current }) => current).id,
    ]);
    await renewed.browser.signIn(user);
    grants.push(await offline(renewed));
    const tv = await postern.addApp({ confidential: false, grantTypes: [DEVICE_CODE] });
    const device = (await tv.post('/oauth/device', { scope: 'openid' })).body;
    await (await page.browser.open(device.verification_uri_complete)).approve();
    const { body } = await tv.post('/oauth/token', {
      grant_type: DEVICE_CODE,
      device_code: device.device_code,
    });
    expect((await postern.userinfo(body.access_token)).status).toBe(200);

    await end(link);
    expect(await Promise.all([page, renewed, byPassword, byOther].map(statusOf))).toEqual([
      401, 200, 200, 200,
    ]);
    expect(await Promise.all(grants.map((fare) => fare()))).toEqual([
      ENDED,
      ENDED,
      ENDED,
      ALIVE,
      ALIVE,
      ALIVE,
    ]);
    expect((await postern.userinfo(body.access_token)).status).toBe(401);
  });

  test('ends a sign-in that is still at a step', async () => {
    const link = await linked();
    const { recoveryCodes } = await addTotp(link.page.browser);
    const step = await through(link.provider, link.person);
    await end(link);
    expect([
      (await step.submit({ code: recoveryCodes[0] })).isSignIn,
      await statusOf(step),
    ]).toEqual([true, 401]);
  });
});

test("unlinking one person leaves the provider's other people signed in", async () => {
  const { user, provider, identity } = await linked();
  const other = await through(provider, somebody());
  await postern.admin('DELETE', `/users/${user.id}/identities/${identity.id}`);
  expect(await statusOf(other)).toBe(200);
});

test('a session or grant without an origin works, and ends with a provider of its kind that its user has linked', async () => {
  const [{ user, provider, page }, stranger] = [await linked(), await linked()];
  const byPassword = { browser: await postern.browser().signIn(user) };
  await postern.sql(
    'UPDATE sessions SET connector = NULL, identity_id = NULL, provider_id = NULL, provider_name = NULL',
  );
  const grants = [await offline(page), await offline(byPassword), await offline(stranger.page)];
  expect((await postern.owner.open(`/admin/users/${user.id}/devices`)).text).toContain(
    'Origin not recorded',
  );

  await change(provider, { active: false });
  expect(await Promise.all([page, byPassword, stranger.page].map(statusOf))).toEqual([
    401, 200, 200,
  ]);
  expect(await Promise.all(grants.map((fare) => fare()))).toEqual([ENDED, ALIVE, ALIVE]);
});

test('the lists of devices show the origin, which a step up keeps', async () => {
  const { user, provider, page, identity } = await linked({ name: 'Corp' });
  const { recoveryCodes } = await addTotp(page.browser);
  await postern.sql(`UPDATE sessions SET amr = '{oidc}' WHERE user_id = $1`, [user.id]);
  await (await page.browser.open('/login/second-factor')).submit({ code: recoveryCodes[0] });
  expect(
    (await postern.admin('GET', `/sessions?userId=${user.id}`)).items.map(({ origin }) => origin),
  ).toEqual([
    { connector: 'provider', provider: provider.id, providerName: 'Corp', identityId: identity.id },
  ]);
  for (const list of [
    await page.browser.open('/account/devices'),
    await postern.owner.open(`/admin/users/${user.id}/devices`),
  ])
    expect(list.text).toContain('Through Corp');
  expect(await postern.sql(`SELECT amr FROM sessions WHERE user_id = $1`, [user.id])).toEqual([
    { amr: ['oidc', 'otp', 'mfa'] },
  ]);
});

test('an Entra tenant that is no longer admitted is signed out, and another cannot answer for its people', async () => {
  const provider = await addProvider('entra', { tenants: ['a', 'b'] });
  const [a, b] = [
    await through(provider, { tid: 'a', oid: '1' }),
    await through(provider, { tid: 'b', oid: '2' }),
  ];
  const { id } = await accountOf(a);
  await change(provider, { tenants: ['b', 'c'] });
  expect([await statusOf(a), await statusOf(b)]).toEqual([401, 200]);
  const newcomer = await accountOf(await through(provider, { tid: 'c', oid: '1' }));
  expect([typeof newcomer.id, newcomer.id === id]).toEqual(['string', false]);
});

describe('a provider that someone else answers for', () => {
  const elsewhere = (path) => `${upstream.baseOf('oidc')}/elsewhere/${path}`;

  test.each([
    ['authorizationEndpoint', 'authorize'],
    ['tokenEndpoint', 'token'],
    ['userinfoEndpoint', 'me'],
    ['jwksUri', 'keys'],
  ])(
    'by its %s gets no linked account, not even by trust, until that is undone',
    async (field, path) => {
      const { user, provider, person } = await linked();
      await change(provider, { [field]: elsewhere(path) });
      const page = await through(provider, person);
      expect([page.isSignIn, await statusOf(page)]).toEqual([true, 401]);
      expect((await postern.admin('GET', `/users/${user.id}/identities`)).identities).toMatchObject(
        [{ suspended: true }],
      );
      await change(provider, { [field]: null });
      expect((await accountOf(await through(provider, person))).id).toBe(user.id);
    },
  );

  test('by its issuer makes a new account for an old subject, and what its mappings gave is taken back', async () => {
    const provider = await addProvider('google', { mappings: ['team=x -> role:guest'] });
    const person = somebody({ team: 'x' });
    const { id } = await accountOf(await through(provider, person));
    const issuer = `${upstream.baseOf('google')}/other`;
    await change(provider, { issuer });
    upstream.faults = { discovery: { issuer }, claims: { iss: issuer } };
    const other = await accountOf(await through(provider, { ...person, email: 'other@corp.test' }));
    expect([other.email, other.id === id]).toEqual(['other@corp.test', false]);
    expect((await postern.admin('GET', `/users/${id}`)).roles).toEqual(['member']);
  });

  test('can be linked anew by the user, and takes no answer that the former one was asked for', async () => {
    const { user, provider, person } = await linked();
    const away = await postern.browser().open(`/federation/${provider.id}/start`);
    const other = await postern.addUser();
    const waiting = await through(provider, somebody({ email: other.email }));
    await change(provider, { tokenEndpoint: elsewhere('token') });

    await (await through(provider, person)).signIn(user);
    expect((await accountOf(await through(provider, person))).id).toBe(user.id);
    expect([(await comeBack(away, person)).status, (await waiting.signIn(other)).status]).toEqual([
      400, 400,
    ]);
  });

  test('is not one with a new name', async () => {
    const { provider, page, person, user } = await linked();
    await change(provider, { name: 'Renamed', issuer: provider.issuer });
    expect([await statusOf(page), (await accountOf(await through(provider, person))).id]).toEqual([
      200,
      user.id,
    ]);
  });
});

describe("a provider's own second factor", () => {
  test.each([
    ['amr', { secondFactorAmr: ['mfa', 'hwk'] }, { amr: ['pwd', 'hwk'] }],
    ['acr', { secondFactorAcr: ['gold'] }, { acr: 'gold' }],
  ])('counts by its %s, for the account and for an app', async (_, settings, claims) => {
    const { provider, person, page } = await linked(settings);
    await addTotp(page.browser);
    upstream.faults = { claims };
    const app = await postern.addApp({ requireSecondFactor: true });
    const { id_token } = await app.tokens((await through(provider, person)).browser);
    expect(decodeJwt(id_token)).toMatchObject({ acr: '2', amr: ['oidc', 'mfa'] });
  });

  test.each([
    ['the admin has not said so', {}, { claims: { amr: ['mfa'], acr: '2' } }],
    [
      'the values differ',
      { secondFactorAmr: ['mfa'], secondFactorAcr: ['2'] },
      { claims: { amr: 'no-mfa', acr: '1' } },
    ],
    ['only userinfo says so', { secondFactorAmr: ['mfa'] }, { userinfo: { amr: ['mfa'] } }],
  ])('does not count when %s', async (_, settings, faults) => {
    const { provider, person, page } = await linked(settings);
    await addTotp(page.browser);
    upstream.faults = faults;
    expect((await through(provider, person)).title).toBe('Confirm that it is you');
  });

  test('cannot be set for a kind that sends no ID token', async () => {
    const { id } = await addProvider('github');
    const reply = await postern.owner.api('PATCH', `/api/admin/providers/${id}`, {
      secondFactorAcr: ['2'],
    });
    expect([reply.status, reply.body.code]).toEqual([400, 'provider.no_id_token']);
  });
});
