import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { auth, login, session } from '../../src/sdk/index.js';
import { usePostern } from '../kit/postern.js';
import { GuardedApp, later, makeRenewalDue } from './kit/guarded-app.js';

const postern = usePostern();
let app, user, browser;

async function start(client = {}, options = {}) {
  return (await GuardedApp.registeredAt(postern, client)).serve((routes, settings) => {
    routes.use(login({ ...settings, ...options }), session(settings));
    routes.use('/private', auth());
    routes.use('/machines', session({ ...settings, loginToken: false, strictMode: true }));
    routes.get('/theme', (_request, response) => response.setHeader('set-cookie', 'a=b').end());
  });
}

const post = (visitor, path, origin = app.origin) =>
  visitor.request(path, { method: 'POST', headers: { origin } });
const didOf = async (visitor) => (await visitor.request('/')).body.user?.did;
const refreshTokenOf = (visitor) => /postern_rt_.*/.exec(visitor.cookies.get('postern_sign_in'))[0];

beforeAll(async () => {
  app = await start();
  ({ user, browser } = await postern.signedIn());
});

describe('signing in', () => {
  test('takes a browser from a guarded page to Postern and back to that page', async () => {
    const visitor = app.visitor();
    const page = await visitor.open(await app.callbackFor(visitor, browser, '/private?tab=2'));
    expect(page.url).toBe(`${app.origin}/private?tab=2`);
    expect(page.body.user).toMatchObject({ did: user.id, role: 'member', method: 'loginToken' });
  });

  test('works for a client that has chosen another algorithm', async () => {
    const other = await start({ signingAlgorithm: 'ES256' });
    const visitor = await other.signedIn(browser);
    // The key is new, and the SDK reads the keys at most once a second.
    expect(await later(2, () => didOf(visitor))).toBe(user.id);
  });

  test('is not offered to a script, nor under redirect: false', async () => {
    expect((await app.request('/private')).status).toBe(401);
    const plain = await start({}, { redirect: false });
    expect((await plain.visitor().open('/private')).status).toBe(401);
  });

  test('does not loop on a page that no sign-in can open', async () => {
    const visitor = app.visitor();
    const page = await visitor.open(await app.callbackFor(visitor, browser, '/machines'));
    expect(page.status).toBe(401);
  });

  test('asks for the given scopes with PKCE, under the given prefix', async () => {
    const other = await start({}, { prefix: '/account/sso', scopes: ['openid', 'roles'] });
    expect((await other.visitor().open('/private')).callback).toMatchObject({
      scope: 'openid roles',
      redirect_uri: `${other.origin}/account/sso/callback`,
      code_challenge_method: 'S256',
    });
  });

  test.each([{ confidential: false }, { tokenFormat: 'opaque' }, { scopes: ['roles'] }])(
    'works for a client with %j',
    async (client) => {
      expect(await didOf(await (await start(client)).signedIn(browser))).toBe(user.id);
    },
  );

  test('finishes in every tab that began one, in any order', async () => {
    const visitor = app.visitor();
    const callbacks = [];
    for (const tab of [0, 1, 2]) {
      callbacks.push(await app.callbackFor(visitor, browser, `/private/${tab}`));
    }
    for (const tab of [1, 2, 0]) {
      const page = await visitor.open(callbacks[tab]);
      expect([page.url, page.status]).toEqual([`${app.origin}/private/${tab}`, 200]);
    }
  });

  test('still works after a great many were abandoned', async () => {
    const visitor = app.visitor();
    for (let count = 0; count < 30; count++) await visitor.open(`/private/${'x'.repeat(900)}`);
    await visitor.open(await app.callbackFor(visitor, browser));
    expect(await didOf(visitor)).toBe(user.id);
  });

  test.each([
    'https://other.test/',
    '//other.test',
    '/\\other.test',
    'javascript:1',
    '/auth/login',
  ])('never returns to %s', async (returnTo) => {
    const visitor = app.visitor();
    const path = `/auth/login?${new URLSearchParams({ returnTo }).toString()}`;
    const reply = await visitor.request(await app.callbackFor(visitor, browser, path));
    expect(reply.headers.get('location')).toBe(`${app.origin}/`);
  });

  test.each([
    ['http://127.0.0.1:1', /^(?!.*Secure)/],
    ['https://app.test', /^(__Host-|login_token|postern_id_token).*; Secure/],
  ])('on %s sets HttpOnly cookies, Secure if they can be', async (origin, pattern) => {
    const site = await start({ origin });
    const visitor = site.visitor();
    const first = await site.request('/auth/login');
    const last = await visitor.request(await site.callbackFor(visitor, browser));
    const cookies = [first, last].flatMap(({ headers }) => headers.getSetCookie());
    expect(cookies).toHaveLength(5);
    for (const cookie of cookies) {
      expect(cookie).toMatch(/; HttpOnly.*; SameSite=Lax/);
      expect(cookie).toMatch(pattern);
    }
    expect(last.headers.get('cache-control')).toBe('no-store');
  });

  test('fails plainly when the token is too large for a cookie', async () => {
    const permissions = Array.from({ length: 50 }, (_, n) => `${'long'.repeat(20)}:${n}`);
    await postern.admin('POST', '/roles', { name: 'wide', permissions });
    const wide = await postern.signedIn();
    await postern.admin('PUT', `/users/${wide.user.id}/roles`, { roles: ['wide'] });
    const visitor = app.visitor();
    expect((await visitor.open(await app.callbackFor(visitor, wide.browser))).status).toBe(503);
  });
});

describe('the callback', () => {
  test('is refused in another browser, and a second time', async () => {
    const visitor = app.visitor();
    const callback = await app.callbackFor(visitor, browser);
    const stranger = app.visitor();
    expect((await stranger.open(callback)).status).toBe(400);
    expect(await didOf(stranger)).toBeUndefined();
    expect((await visitor.open(callback)).status).toBe(200);
    expect((await visitor.open(callback)).status).toBe(400);
  });

  test.each([
    ['iss', 'https://other.test', 400],
    ['code', 'made-up', 400],
    ['code', '', 400],
    ['code', 'x'.repeat(9000), 400],
    ['state', '__proto__', 400],
    ['error', 'access_denied', 403],
    ['error', '<b>Call this number</b>', 400],
  ])('signs nobody in with a changed %s (%#)', async (name, value, status) => {
    const visitor = app.visitor();
    const callback = new URL(await app.callbackFor(visitor, browser));
    callback.searchParams.set(name, value);
    const page = await visitor.open(callback);
    expect([page.status, page.title]).toEqual([status, 'You were not signed in']);
    expect(page.html).not.toContain('Call this number');
    expect(await didOf(visitor)).toBeUndefined();
  });
});

describe('renewal', () => {
  test('replaces an expired token on the way, for requests that arrive together too', async () => {
    const brief = await start({ accessTokenTtl: 1 });
    const visitor = await brief.signedIn(browser);
    const before = refreshTokenOf(visitor);
    await brief.client.update({ accessTokenTtl: 600 });
    await sleep(1100);
    const dids = await Promise.all([1, 2, 3, 4].map(() => didOf(visitor)));
    expect(dids).toEqual(Array(4).fill(user.id));
    expect(refreshTokenOf(visitor)).not.toBe(before);
    expect((await post(visitor, '/auth/refresh', brief.origin)).status).toBe(204);
  });

  test('leaves a fresh token alone', async () => {
    const visitor = await app.signedIn(browser);
    expect((await visitor.request('/')).headers.getSetCookie()).toEqual([]);
  });

  test('reaches the browser even if the handler replaces Set-Cookie', async () => {
    const visitor = await app.signedIn(browser);
    const before = refreshTokenOf(visitor);
    makeRenewalDue(visitor);
    await visitor.request('/theme');
    expect(refreshTokenOf(visitor)).not.toBe(before);
    expect(visitor.cookies.get('a')).toBe('b');
  });

  test('on demand brings the current roles, and is a 401 for nobody', async () => {
    const other = await postern.signedIn();
    const visitor = await app.signedIn(other.browser);
    await postern.admin('PUT', `/users/${other.user.id}/roles`, { roles: ['admin'] });
    expect((await post(visitor, '/auth/refresh')).status).toBe(204);
    expect((await visitor.request('/')).body.user.role).toBe('admin');
    expect((await post(app.visitor(), '/auth/refresh')).status).toBe(401);
  });

  test('that Postern refuses signs the browser out', async () => {
    const visitor = await app.signedIn(browser);
    await app.client.post('/oauth/revoke', { token: refreshTokenOf(visitor) });
    makeRenewalDue(visitor);
    expect(await didOf(visitor)).toBeUndefined();
    expect([...visitor.cookies.keys()]).toEqual([]);
  });
});

describe('signing out', () => {
  test('clears the cookies, revokes the tokens and ends the session at Postern', async () => {
    const other = await postern.signedIn();
    const visitor = await app.signedIn(other.browser);
    const tokens = [visitor.cookies.get('login_token'), refreshTokenOf(visitor)];
    const { location } = await (await visitor.open('/auth/logout')).submit();
    expect([...visitor.cookies.keys()]).toEqual([]);
    for (const token of tokens) expect((await app.client.introspect(token)).active).toBe(false);
    expect((await other.browser.open(location)).location).toBe(`${app.origin}/`);
    expect((await other.browser.api('GET', '/api/user')).status).toBe(401);
  });

  test('and renewing cannot be caused by another site', async () => {
    const visitor = await app.signedIn(browser);
    await visitor.open('/auth/logout');
    const senders = [{}, { origin: 'https://other.test' }, { 'sec-fetch-site': 'same-site' }];
    for (const path of ['/auth/logout', '/auth/refresh']) {
      for (const headers of senders) {
        expect((await visitor.request(path, { method: 'POST', headers })).status).toBe(403);
      }
    }
    expect(await didOf(visitor)).toBe(user.id);
  });

  test('works with cookies that make no sense', async () => {
    const visitor = app.visitor();
    for (const name of ['login_token', 'postern_sign_in', 'postern_id_token']) {
      visitor.cookies.set(name, '%00%E0%A4%A');
    }
    expect((await post(visitor, '/auth/logout')).status).toBe(303);
  });
});
