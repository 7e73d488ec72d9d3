import { expect, test } from '@jest/globals';
import { App } from '../kit/app.js';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();
const REMEMBER = { remember: true };

test('the page names the app and each scope in plain words, as text', async () => {
  const app = await postern.addApp({ name: '<img src=x> & Co' });
  const page = await postern.owner.open(app.url({ scope: 'openid email' }));
  expect(page.title).toBe('Allow <img src=x> & Co?');
  expect(page.text).toMatch(/Know who you are[^]*See your e-mail address[^]*sent to app\.test/);
  expect(page.document.querySelectorAll('main img')).toEqual([]);
  expect(page.headers.get('content-security-policy')).toMatch(
    /^(?!.*form-action).*frame-ancestors 'none'/,
  );
});

test('denying gives access_denied, and no decision gives no code', async () => {
  const page = await postern.owner.open((await postern.addApp()).url());
  expect(await page.submit({ decision: 'deny', remember: 'on' })).toMatchObject({
    hops: [303],
    callback: { error: 'access_denied', state: 'the-state' },
  });
  expect((await page.submit()).status).toBe(400);
  expect((await postern.owner.open(page.url)).isConsent).toBe(true);
});

test('only a remembered choice is reused, in one redirect, and only for that user and app', async () => {
  const [app, other, { browser }] = [
    await postern.addApp(),
    await postern.addApp(),
    await postern.signedIn(),
  ];
  await app.authorize(browser);
  expect((await browser.open(app.url())).isConsent).toBe(true);

  await app.authorize(browser, {}, REMEMBER);
  expect(await browser.open(app.url())).toMatchObject({
    hops: [302],
    callback: { code: expect.any(String) },
  });
  expect((await browser.open(other.url())).isConsent).toBe(true);
  expect((await postern.owner.open(app.url())).isConsent).toBe(true);
  expect((await browser.open(app.url({ prompt: 'consent' }))).isConsent).toBe(true);
});

test('a new scope asks again, and each request gets what it asked for', async () => {
  const app = await postern.addApp({ scopes: ['read:user', 'write:repository'] });
  await app.authorize(postern.owner, { scope: 'read:user' }, REMEMBER);
  const page = await postern.owner.open(app.url({ scope: 'read:user write:repository' }));
  expect(page.text.match(/.*\(new\)/g)).toEqual(['Read and change your repositories (new)']);
  expect((await app.redeem((await page.approve(REMEMBER)).callback.code)).body.scope).toBe(
    'read:user write:repository',
  );

  for (const scope of ['write:repository read:user', 'read:repository']) {
    const { callback } = await postern.owner.open(app.url({ scope }));
    expect((await app.redeem(callback.code)).body.scope).toBe(scope);
  }
});

test('a page shown to one user approves nothing for the next', async () => {
  const [app, { browser }, next] = [
    await postern.addApp(),
    await postern.signedIn(),
    await postern.addUser(),
  ];
  const page = await browser.open(app.url());
  await (await page.follow('Not you?')).signIn(next);
  expect(await page.approve()).toMatchObject({
    isConsent: true,
    text: expect.stringContaining(next.username),
  });
});

test.each(['http://127.0.0.1/cb', 'http://localhost:8080/cb', 'com.example.app:/cb'])(
  'a public client at %s is asked for each time',
  async (uri) => {
    const app = await postern.addApp({ confidential: false, redirectUris: [uri] });
    await app.authorize(postern.owner, {}, REMEMBER);
    expect((await postern.owner.open(app.url())).isConsent).toBe(true);
    expect((await postern.owner.open(app.url({ prompt: 'none' }))).callback.error).toBe(
      'consent_required',
    );
  },
);

test('a public client on https, and a confidential one on loopback, are remembered', async () => {
  for (const settings of [{ confidential: false }, { redirectUris: ['http://127.0.0.1:9/cb'] }]) {
    const app = await postern.addApp(settings);
    await app.authorize(postern.owner, {}, REMEMBER);
    expect((await postern.owner.open(app.url())).hops).toEqual([302]);
  }
});

test('a first-party client needs no consent, except for admin scopes', async () => {
  const app = await postern.addApp({
    skipConsent: true,
    confidential: false,
    redirectUris: ['http://127.0.0.1/cb'],
    scopes: ['openid', 'write:admin'],
  });
  expect((await postern.owner.open(app.url())).callback.code).toBeDefined();
  await app.authorize(postern.owner, { scope: 'read:admin' }, REMEMBER);
  expect((await postern.owner.open(app.url({ scope: 'read:admin' }))).isConsent).toBe(true);
});

test('a user sees which apps have access, and withdrawing one ends its tokens', async () => {
  const [once, kept, { user, browser }] = [
    await postern.addApp({ id: 'a-once' }),
    await postern.addApp({ id: 'b-kept' }),
    await postern.signedIn(),
  ];
  const onceTokens = await once.tokens(browser);
  const keptTokens = (
    await kept.redeem(
      (await kept.authorize(browser, { scope: 'openid email' }, REMEMBER)).callback.code,
    )
  ).body;

  const first = (await browser.api('GET', '/api/user/consents?limit=1')).body;
  expect(first.items).toMatchObject([
    { clientId: 'a-once', remembered: false, scopes: ['openid'] },
  ]);
  const second = (await browser.api('GET', `/api/user/consents?cursor=${first.nextCursor}`)).body;
  expect(second).toMatchObject({
    items: [{ clientId: 'b-kept', remembered: true, scopes: ['email', 'openid'] }],
    nextCursor: null,
  });

  expect((await browser.api('DELETE', '/api/user/consents/b-kept')).status).toBe(204);
  expect(outcome(await kept.refresh(keptTokens.refresh_token))).toBe('400 invalid_grant');
  expect((await postern.userinfo(keptTokens.access_token)).status).toBe(401);
  expect((await browser.open(kept.url())).isConsent).toBe(true);

  expect(
    (await postern.admin('GET', `/consents?userId=${user.id}&search=ONCE`)).items,
  ).toHaveLength(1);
  await postern.admin('DELETE', `/consents/${user.id}/a-once`);
  expect((await postern.userinfo(onceTokens.access_token)).status).toBe(401);
});

test.each([[{ scopes: ['openid', 'write:admin'] }], [{ redirectUris: ['https://other.test/cb'] }]])(
  'a client changed to %j while the page is open gets no approval from it',
  async (changes) => {
    const app = await postern.addApp({ scopes: ['openid'] });
    const page = await postern.owner.open(app.url({ scope: undefined, redirect_uri: undefined }));
    await app.update(changes);
    const again = await page.approve(REMEMBER);
    expect(again.isConsent).toBe(true);
    expect((await again.approve()).callback.code).toBeDefined();
  },
);

test('a scope that comes to mean more is asked for again, and opens nothing new for old tokens', async () => {
  await postern.admin('POST', '/scopes', { name: 'inner', description: 'Inner' });
  await postern.admin('POST', '/scopes', {
    name: 'outer',
    description: 'Outer',
    implies: ['inner'],
  });
  const app = await postern.addApp({ scopes: ['outer'] });
  for (const growth of [{ claims: ['email'] }, { implies: ['write:user'] }]) {
    const { callback } = await app.authorize(postern.owner, { scope: 'outer' }, REMEMBER);
    const { access_token, refresh_token } = (await app.redeem(callback.code)).body;
    await postern.admin('PATCH', '/scopes/inner', growth);
    expect((await postern.owner.open(app.url({ scope: 'outer' }))).isConsent).toBe(true);
    for (const bearer of [access_token, (await app.refresh(refresh_token)).body.access_token]) {
      expect((await postern.request('/api/user', { bearer })).status).toBe(403);
    }
  }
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
