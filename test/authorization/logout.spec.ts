// The titles name the modules of the OpenID Foundation's logout plans that ask for the same.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import {
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  generateKeyPair,
  jwtVerify,
  SignJWT,
  UnsecuredJWT,
} from 'jose';
import { App } from '../kit/app.js';
import { encode, listen, outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open' });
const BYE = 'https://app.test/bye?from=postern';

async function signedInTo(settings = {}) {
  const app = await postern.addApp({
    skipConsent: true,
    postLogoutRedirectUris: [BYE],
    ...settings,
  });
  const { user, browser } = await postern.signedIn();
  const tokens = await app.tokens(browser);
  const request = {
    id_token_hint: tokens.id_token,
    post_logout_redirect_uri: BYE,
    state: 'a+b c&d=#%22',
  };
  return {
    app,
    user,
    browser,
    tokens,
    request,
    logout: (overrides = {}) =>
      browser.open(`/oauth/logout?${encode({ ...request, ...overrides }).toString()}`),
    isSignedIn: async () =>
      (await browser.open(app.url({ prompt: 'none' }))).callback.error !== 'login_required',
  };
}

test('rp-initiated-logout: signs out, and returns with state unchanged, also a second time', async () => {
  const { logout, isSignedIn, request } = await signedInTo();
  for (const page of [await logout(), await logout()])
    expect(page).toMatchObject({
      hops: [302],
      callback: { from: 'postern', state: request.state },
    });
  expect(await isSignedIn()).toBe(false);
});

test('-no-state: returns to exactly the registered address, by POST too', async () => {
  const { browser, request, isSignedIn } = await signedInTo();
  expect(
    (await browser.open('/oauth/logout', { form: { ...request, state: undefined } })).location,
  ).toBe(BYE);
  expect(await isSignedIn()).toBe(false);
});

test('an expired hint counts', async () => {
  const { logout } = await signedInTo({ idTokenTtl: 1 });
  await new Promise((resolve) => setTimeout(resolve, 1100));
  expect((await logout()).callback.from).toBe('postern');
});

test.each([
  ['-no-post-logout-redirect-uri', undefined],
  ['-bad-post-logout-redirect-uri', 'https://other.test/bye'],
  ['-query-added-to-post-logout-redirect-uri', `${BYE}&foo=bar`],
])('%s: signs out and stays', async (_, post_logout_redirect_uri) => {
  const { logout, isSignedIn } = await signedInTo();
  const page = await logout({ post_logout_redirect_uri });
  expect(page).toMatchObject({ hops: [200], title: 'You are signed out' });
  expect(page.text.includes('not registered')).toBe(post_logout_redirect_uri !== undefined);
  expect(await isSignedIn()).toBe(false);
});

test.each([
  ['-no-params', { post_logout_redirect_uri: undefined, state: undefined }],
  ['-only-state', { post_logout_redirect_uri: undefined }],
  ['-no-id-token-hint', {}],
])('%s: asks first, and does not redirect', async (_, overrides) => {
  const { logout, isSignedIn } = await signedInTo();
  const question = await logout({ id_token_hint: undefined, ...overrides });
  expect([question.title, await isSignedIn()]).toEqual(['Sign out?', true]);
  expect([(await question.submit()).title, await isSignedIn()]).toEqual([
    'You are signed out',
    false,
  ]);
});

test("with only client_id, or another session's hint, it asks and then returns", async () => {
  for (const useOthers of [false, true]) {
    const { app, logout } = await signedInTo();
    const id_token_hint = useOthers ? (await app.tokens(postern.owner)).id_token : undefined;
    const question = await logout({ id_token_hint, client_id: app.id });
    expect(question.title).toBe('Sign out?');
    expect((await question.submit()).callback.from).toBe('postern');
  }
});

test('-modified-id-token-hint, -bad-id-token-hint: a hint that Postern did not issue for this is refused', async () => {
  const { logout, isSignedIn, tokens } = await signedInTo();
  const claims = decodeJwt(tokens.id_token);
  const { privateKey } = await generateKeyPair('RS256');
  const forged = await new SignJWT(claims)
    .setProtectedHeader(decodeProtectedHeader(tokens.id_token))
    .sign(privateKey);
  for (const id_token_hint of [new UnsecuredJWT(claims).encode(), forged, tokens.access_token]) {
    expect((await logout({ id_token_hint })).hops).toEqual([400]);
  }
  expect((await logout({ client_id: 'another' })).hops).toEqual([400]);
  expect(await isSignedIn()).toBe(true);
});

test("signing out ends the session's sign-ins, but not offline access, plain OAuth or other sessions", async () => {
  const { app, user, browser, tokens, logout } = await signedInTo();
  const kept = [
    await app.tokens(browser, { scope: 'openid offline_access' }),
    await app.tokens(browser, { scope: 'email' }),
    await app.tokens(await postern.browser().signIn(user)),
  ];
  const unredeemed = await app.code(browser);
  await logout();
  expect(
    [await app.refresh(tokens.refresh_token), await app.redeem(unredeemed)].map(outcome),
  ).toEqual(['400 invalid_grant', '400 invalid_grant']);
  for (const { refresh_token } of kept)
    expect(outcome(await app.refresh(refresh_token))).toBe('200');
});

test('an app that anyone could register cannot send a signed-out browser on', async () => {
  const json = { redirect_uris: ['https://app.test/cb'], post_logout_redirect_uris: [BYE] };
  const { client_id } = (await postern.request('/oauth/register', { json })).body;
  const query = encode({ client_id, post_logout_redirect_uri: BYE, state: 's' });
  const url = `/oauth/logout?${query.toString()}`;
  const page = await postern.browser().open(url);
  expect([page.hops, page.text]).toEqual([[200], expect.stringContaining('No admin has checked')]);
  expect(page.document.querySelector('main a').getAttribute('href')).toBe(`${BYE}&state=s`);
  const { browser } = await postern.signedIn();
  expect((await (await browser.open(url)).submit()).location).toBe(`${BYE}&state=s`);
});

test("what is ended while a role's demand for a second factor suspends it stays ended", async () => {
  const { app, user, browser, logout } = await signedInTo();
  const [second, third] = [
    await postern.browser().signIn(user),
    await postern.browser().signIn(user),
  ];
  const { refresh_token } = await app.tokens(browser, { scope: 'email' });
  const copies = [browser, second, third].map(({ cookies }) =>
    Object.assign(postern.browser(), { cookies: new Map(cookies) }),
  );
  const other = await postern.addUser();
  await postern.admin('POST', '/roles', { name: 'strict', requireSecondFactor: true });
  await postern.admin('PUT', `/users/${user.id}/roles`, { roles: ['strict'] });

  expect((await app.post('/oauth/revoke', { token: refresh_token })).status).toBe(200);
  await logout();
  await second.signIn(other);

  await postern.admin('PUT', `/users/${user.id}/roles`, { roles: [] });
  const replies = await Promise.all(copies.map((copy) => copy.api('GET', '/api/user')));
  expect([
    ...replies.map(({ status }) => status),
    outcome(await app.refresh(refresh_token)),
  ]).toEqual([401, 401, 200, '400 invalid_grant']);
});

describe('back-channel logout', () => {
  const failures = new Map();
  let receiver;

  beforeAll(async () => {
    receiver = await listen((request, response) => {
      const left = failures.get(request.url) ?? 0;
      failures.set(request.url, left - 1);
      response.writeHead(left > 0 ? 503 : 200).end();
    });
  });
  afterAll(() => receiver.close());

  const tokensAt = (path) =>
    receiver.requests
      .filter(({ url }) => url === path)
      .map(({ body }) => new URLSearchParams(body).get('logout_token'));
  const arrived = (path, count = 1) =>
    eventually(() => tokensAt(path).length >= count && tokensAt(path), `a logout token at ${path}`);
  const listening = (path) => signedInTo({ backchannelLogoutUri: receiver.url + path });

  test('backchannel-rp-initiated-logout: each app of the session gets a logout token, and no other', async () => {
    await listening('/bystander');
    const { app, user, browser, tokens, logout } = await listening('/first');
    await (
      await postern.addApp({ backchannelLogoutUri: `${receiver.url}/second` })
    ).tokens(browser);
    await logout();

    const [token] = await arrived('/first');
    await arrived('/second');
    const keys = createLocalJWKSet((await postern.request('/.well-known/jwks.json')).body);
    const { payload } = await jwtVerify(token, keys, { typ: 'logout+jwt' });
    expect(payload).toEqual({
      iss: postern.issuer,
      aud: app.id,
      sub: user.id,
      sid: decodeJwt(tokens.id_token).sid,
      iat: expect.any(Number),
      exp: payload.iat + 120,
      jti: expect.any(String),
      events: { 'http://schemas.openid.net/event/backchannel-logout': {} },
    });
    expect(tokensAt('/bystander')).toEqual([]);
    expect((await postern.userinfo(token)).status).toBe(401);
  });

  test('a failed delivery is retried, across a restart too', async () => {
    failures.set('/flaky', 2);
    await (await listening('/flaky')).browser.signOut();
    await arrived('/flaky');
    await postern.restart();
    expect(new Set((await arrived('/flaky', 3)).map((token) => decodeJwt(token).sid)).size).toBe(1);
  });

  test.each([
    ['disabled', ({ user }) => postern.admin('POST', `/users/${user.id}/disable`)],
    ['deleted', ({ user }) => postern.admin('DELETE', `/users/${user.id}`)],
    ['replaced', async ({ browser }) => browser.signIn(await postern.addUser())],
  ])('apps hear of a user who is %s', async (name, end) => {
    const signIn = await listening(`/${name}`);
    await end(signIn);
    expect(decodeJwt((await arrived(`/${name}`))[0]).sub).toBe(signIn.user.id);
  });

  test.each(['127.0.0.1', 'localhost'])(
    'a self-registered client cannot have Postern call %s',
    async (host) => {
      const json = {
        redirect_uris: ['https://app.test/cb'],
        backchannel_logout_uri: `http://${host}:${receiver.port}/private`,
      };
      const { body } = await postern.request('/oauth/register', { json });
      const { browser } = await postern.signedIn();
      await new App(postern, {
        id: body.client_id,
        secret: body.client_secret,
        redirectUris: body.redirect_uris,
      }).tokens(browser);
      await browser.signOut();
      await eventually(
        () => postern.server.stderr.includes(`${host} is not a public address`),
        'the refusal',
      );
      expect(tokensAt('/private')).toEqual([]);
    },
  );
});
