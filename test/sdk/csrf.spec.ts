import { beforeAll, expect, test } from '@jest/globals';
import express from 'express';
import { csrf, csrfToken, login, session } from '../../src/sdk/index.js';
import { describeInChromium, signInAt } from '../kit/chromium.js';
import { usePostern } from '../kit/postern.js';
import { GuardedApp, makeRenewalDue, outcome, withCookie } from './kit/guarded-app.js';

const REFUSED = [403, 'Invalid request: csrf token mismatch'];

const postern = usePostern();
let app, visitor, token;

function notePage(request, response) {
  response.send(`<!doctype html><title>Notes</title><h1>${request.user?.fullName ?? 'Nobody'}</h1>
    <form method="post" action="/notes">
      <input type="hidden" name="_csrf" value="${csrfToken(request)}"><button>Save</button>
    </form>`);
}

const write = async (headers = {}, path = '/notes', method = 'POST') =>
  outcome(await visitor.request(path, { method, headers }));

beforeAll(async () => {
  app = await GuardedApp.registeredAt(postern);
  await app.serve((routes, settings) => {
    const custom = {
      generateToken: (_request, response) => response.set('x-own', 'set'),
      verifyToken: (request, response) =>
        request.query.hook ? request.query.hook === 'yes' : response.locals.verifyToken(request),
    };
    routes.use('/alone', csrf(), (_request, response) => response.json(response.locals.csrfToken));
    routes.use('/custom', csrf(custom), (_request, response) => response.end());
    routes.use(express.urlencoded(), login(settings), session(settings), csrf());
    routes.get('/', notePage);
    routes.get('/private', session({ ...settings, strictMode: true }), notePage);
  });
  visitor = await app.signedIn(postern.owner);
  token = visitor.cookies.get('x-csrf-token');
});

test('a write by cookie passes with the token in the header or in the form', async () => {
  expect((await write({ 'x-csrf-token': token }))[0]).toBe(200);
  expect((await (await visitor.open('/')).submit()).status).toBe(200);
});

test.each(['POST', 'PUT', 'PATCH', 'DELETE'])('a %s by cookie needs the token', async (method) => {
  expect(await write({}, '/notes', method)).toEqual(REFUSED);
  expect(await write({ 'x-csrf-token': 'é'.repeat(43) }, '/notes', method)).toEqual(REFUSED);
});

test('leaving out the CSRF cookie, or planting one, does not help', async () => {
  const cookie = `login_token=${visitor.cookies.get('login_token')}`;
  expect(await write({ cookie })).toEqual(REFUSED);
  expect(await write({ cookie: `${cookie}; x-csrf-token=a`, 'x-csrf-token': 'a' })).toEqual(
    REFUSED,
  );
});

test('no path, agent or other header is exempt', async () => {
  expect(await write({}, '/api/mcp/notes')).toEqual(REFUSED);
  expect(await write({ 'arcwallet-version': '5.0' })).toEqual(REFUSED);
  expect(await write({ 'user-agent': 'ArcWallet/5.0 ABTWallet/5.0' })).toEqual(REFUSED);
  expect(await write({ authorization: 'Basic YTpi' })).toEqual(REFUSED);
});

test('the token of another sign-in is refused', async () => {
  const other = await app.signedIn(postern.owner);
  expect(await write({ 'x-csrf-token': other.cookies.get('x-csrf-token') })).toEqual(REFUSED);
});

test('a write that does not rest on the cookie needs no token', async () => {
  expect(outcome(await app.request('/notes', { method: 'POST' }))).toEqual([200, {}]);
  expect(await write({ authorization: 'Bearer nonsense' })).toEqual([200, {}]);
});

test('a read with a Bearer header leaves the token as it is', async () => {
  await visitor.request('/', { bearer: 'nonsense' });
  expect(visitor.cookies.get('x-csrf-token')).toBe(token);
});

test('a form stays good when the login token is renewed under it', async () => {
  const page = await visitor.open('/');
  const before = visitor.cookies.get('login_token');
  makeRenewalDue(visitor);
  expect((await page.submit()).body.user.role).toBe('owner');
  expect(visitor.cookies.get('login_token')).not.toBe(before);
  expect((await page.submit()).status).toBe(200);
});

test('without login(), a GET sets a cookie for scripts that is bound to the login token', async () => {
  const headers = { ...withCookie('one').headers, 'x-forwarded-proto': 'https' };
  const reply = await app.request('/alone', { headers });
  expect(reply.headers.getSetCookie()).toEqual([
    `x-csrf-token=${reply.body}; Path=/; Secure; SameSite=Strict`,
  ]);
  const sent = (cookie) => write({ cookie, 'x-csrf-token': reply.body }, '/alone');
  expect((await sent('login_token=one'))[0]).toBe(200);
  expect(await sent('login_token=two')).toEqual(REFUSED);
});

test('both steps can be replaced, and can fall back on the default', async () => {
  expect((await visitor.request('/custom')).headers.get('x-own')).toBe('set');
  expect((await write({}, '/custom?hook=yes'))[0]).toBe(200);
  expect(await write({}, '/custom?hook=no')).toEqual(REFUSED);
  expect(await write({}, '/custom')).toEqual(REFUSED);
});

describeInChromium('in a real browser', (newPage) => {
  test('two tabs sign in, write by form and by script, and sign out', async () => {
    const user = await postern.addUser({ name: 'Test User' });
    const first = await newPage();
    const second = await first.context().newPage();
    for (const tab of [first, second]) await tab.goto(`${app.origin}/private`);
    for (const tab of [first, second]) {
      await tab.bringToFront();
      await signInAt(tab, user);
      await tab.getByRole('checkbox').uncheck();
      await tab.getByRole('button', { name: 'Allow' }).click();
      await tab.getByRole('heading', { name: 'Test User' }).waitFor();
      expect(tab.url()).toBe(`${app.origin}/private`);
    }

    expect(await second.evaluate('document.cookie')).toMatch(/^x-csrf-token=[\w-]+$/);
    const statuses = await second.evaluate(`Promise.all([
      fetch('/notes', { method: 'POST' }),
      fetch('/notes', { method: 'POST', headers: { 'x-csrf-token': document.cookie.slice(13) } }),
      fetch('/auth/refresh', { method: 'POST' }),
    ]).then((replies) => replies.map(({ status }) => status))`);
    expect(statuses).toEqual([403, 200, 204]);
    await second.getByRole('button', { name: 'Save' }).click();
    await second.getByText(user.id).waitFor();

    await second.goto(`${app.origin}/auth/logout`);
    await second.getByRole('button', { name: 'Sign out' }).click();
    await second.getByRole('heading', { name: 'Nobody' }).waitFor();
    await first.reload();
    expect(await first.getByLabel('Password').count()).toBe(1);
  });
});
