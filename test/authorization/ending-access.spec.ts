import { describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { addTotp } from '../kit/factors.js';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();
const isActive = async (app, token) => (await app.introspect(token)).active;
const addRole = (name, more = {}) => postern.admin('POST', '/roles', { name, ...more });
const giveRoles = ({ id }, roles) => postern.admin('PUT', `/users/${id}/roles`, { roles });

describe('signing out', () => {
  test('ends a grant whose scope only implies openid, unless another implies offline access', async () => {
    await postern.admin('POST', '/scopes', {
      name: 'sign-in',
      description: 'Sign in',
      implies: ['openid'],
    });
    await postern.admin('POST', '/scopes', {
      name: 'stay',
      description: 'Stay',
      implies: ['offline_access'],
    });
    const app = await postern.addApp({ scopes: ['sign-in', 'stay'] });
    const { browser } = await postern.signedIn();
    const online = await app.tokens(browser, { scope: 'sign-in' });
    const offline = await app.tokens(browser, { scope: 'sign-in stay' });
    await browser.signOut();
    expect(await isActive(app, online.access_token)).toBe(false);
    expect(await isActive(app, offline.access_token)).toBe(true);
  });

  test.each([
    ['GET', 'public'],
    ['GET', 'pairwise'],
    ['POST', 'public'],
  ])(
    'by %s with a hint and no cookie ends the session that a %s client names',
    async (method, subjectType) => {
      const app = await postern.addApp({ subjectType });
      const { user, browser } = await postern.signedIn();
      const other = await postern.browser().signIn(user);
      const { id_token: id_token_hint, access_token } = await app.tokens(browser);
      const call = () =>
        method === 'GET'
          ? postern.request(`/oauth/logout?id_token_hint=${id_token_hint}`)
          : postern.request('/oauth/logout', { form: { id_token_hint } });
      expect([(await call()).status, (await call()).status]).toEqual([200, 200]);
      expect(await isActive(app, access_token)).toBe(false);
      expect((await browser.open('/account')).isSignIn).toBe(true);
      expect((await other.open('/account')).isSignIn).toBe(false);
    },
  );

  test('without a hint, a sid in the query ends nothing', async () => {
    const app = await postern.addApp();
    const { browser } = await postern.signedIn();
    const { sid } = decodeJwt((await app.tokens(browser)).id_token);
    for (const path of ['/oauth/logout', '/oauth/logout/confirm'])
      await postern.request(`${path}?client_id=${app.id}&sid=${sid as string}`);
    expect((await browser.open('/account')).isSignIn).toBe(false);
  });
});

test('ending a device ends every token that it got, and no other device’s', async () => {
  const app = await postern.addApp({ scopes: ['openid', 'read:user'] });
  const { user, browser: phone } = await postern.signedIn();
  const laptop = await postern.browser().signIn(user);
  const lost = [];
  for (const scope of ['openid', 'read:user', 'openid offline_access'])
    lost.push(await app.tokens(phone, { scope }));
  const kept = await app.tokens(laptop, { scope: 'read:user' });

  const end = () =>
    laptop
      .open('/account/devices')
      .then((page) => page.submit({ end: decodeJwt(lost[0].id_token).sid }));
  expect((await end()).text).toContain('That device is signed out');
  for (const { access_token, refresh_token } of lost) {
    expect(await isActive(app, access_token)).toBe(false);
    expect(outcome(await app.refresh(refresh_token))).toBe('400 invalid_grant');
  }
  expect(await isActive(app, kept.access_token)).toBe(true);
  expect(await end()).toMatchObject({
    status: 200,
    text: expect.stringContaining('is signed out'),
  });
});

test('ending a device ends the tokens that it got before it signed in again', async () => {
  const app = await postern.addApp();
  const { user, browser: phone } = await postern.signedIn();
  const { refresh_token } = await app.tokens(phone, { scope: 'openid offline_access' });
  await phone.signIn(user);
  const { sid } = decodeJwt((await app.tokens(phone)).id_token);
  const laptop = await postern.browser().signIn(user);
  await (await laptop.open('/account/devices')).submit({ end: sid });
  expect(outcome(await app.refresh(refresh_token))).toBe('400 invalid_grant');
});

describe('a refusal spends nothing', () => {
  test('of a code or a refresh token, while a role is missing', async () => {
    await addRole('crew');
    const app = await postern.addApp({ requiredRoles: ['crew'] });
    const { user, browser } = await postern.signedIn({ roles: ['crew'] });
    const [{ refresh_token }, code] = [await app.tokens(browser), await app.code(browser)];
    await giveRoles(user, []);
    for (const reply of [await app.refresh(refresh_token), await app.redeem(code)])
      expect(reply.body.error_description).toContain('required role');
    await giveRoles(user, ['crew']);
    expect(await isActive(app, refresh_token)).toBe(true);
    expect(outcome(await app.redeem(code))).toBe('200');
  });

  test('of either, while the grant’s resource is closed to the client', async () => {
    const resource = 'https://notes.test/';
    await postern.admin('POST', '/scopes', { name: 'notes', description: 'Notes' });
    await postern.admin('POST', '/resources', { uri: resource, name: 'Notes', scopes: ['notes'] });
    const app = await postern.addApp({ scopes: ['openid', 'notes'] });
    const asked = { scope: 'notes', resource };
    const [{ refresh_token }, code] = [
      await app.tokens(postern.owner, asked),
      await app.code(postern.owner, asked),
    ];
    await app.update({ scopes: ['openid'] });
    for (const reply of [await app.refresh(refresh_token), await app.redeem(code)])
      expect(reply.body.error_description).toContain('none of the scopes');
    await app.update({ scopes: ['openid', 'notes'] });
    expect(await isActive(app, refresh_token)).toBe(true);
    expect(outcome(await app.redeem(code))).toBe('200');
  });
});

describe('an access key', () => {
  const makeKey = (browser, more = {}) =>
    browser.api('POST', '/api/user/access-keys', {
      name: 'Script',
      scopes: ['read:user'],
      ...more,
    });
  const statusOf = async (bearer) => (await postern.request('/api/user', { bearer })).status;

  test('needs the second factor that a role requires of its owner', async () => {
    await addRole('guarded', { requireSecondFactor: true });
    const { user, browser } = await postern.signedIn();
    const weak = (await makeKey(browser)).body.key;
    await addTotp(browser);
    const strong = (await makeKey(browser)).body.key;
    expect(await statusOf(weak)).toBe(200);
    await giveRoles(user, ['guarded']);
    expect([await statusOf(weak), await statusOf(strong)]).toEqual([401, 200]);

    await postern.admin('DELETE', `/users/${user.id}/factors`);
    expect(await statusOf(strong)).toBe(401);
    const made = await postern.cli([
      'access-keys',
      'add',
      '--username',
      user.username,
      '--scopes',
      'read:user',
    ]);
    expect(made).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('needs a second factor'),
    });
  });

  test('needs the second factor of a role that comes through a group', async () => {
    await addRole('watched', { requireSecondFactor: true });
    await postern.admin('POST', '/groups', { name: 'vault' });
    await postern.admin('PUT', '/groups/vault/roles', { roles: ['watched'] });
    const { user, browser } = await postern.signedIn();
    const { key } = (await makeKey(browser)).body;
    expect(await statusOf(key)).toBe(200);
    await postern.admin('PUT', `/groups/vault/members/${user.id}`);
    expect(await statusOf(key)).toBe(401);
  });

  test('needs the second factor that its app requires', async () => {
    const app = await postern.addApp({ scopes: ['read:user'] });
    const { browser } = await postern.signedIn();
    const weak = (await makeKey(browser, { clientId: app.id })).body.key;
    await app.update({ requireSecondFactor: true });
    expect(await isActive(app, weak)).toBe(false);
    expect((await makeKey(browser, { clientId: app.id })).status).toBe(409);
    await addTotp(browser);
    expect(await isActive(app, (await makeKey(browser, { clientId: app.id })).body.key)).toBe(true);
  });
});
