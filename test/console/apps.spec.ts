import { expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { App } from '../kit/app.js';
import { listen, outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { confirm, pathOf, problemAt, send } from './forms.js';

const postern = usePostern();
const open = (path) => postern.owner.open(path);
const CLIENTS = '/admin/oauthclients';
const PORTAL = '/user/settings/applications';
const NEW = { name: 'Notes', redirectUris: 'https://app.test/callback' };

function appShownOn(page) {
  const [id, secret] = page.document.querySelectorAll('.copyable').map(({ text }) => text);
  return new App(postern, { id, secret, redirectUris: [NEW.redirectUris] });
}

test('a client’s secret is shown once, and works until it is replaced', async () => {
  const shown = await send(await open(CLIENTS), CLIENTS, { ...NEW, id: 'notes' });
  const app = appShownOn(shown);
  await app.tokens(postern.owner);
  const connect = await shown.follow('Continue');
  expect(connect.text).toContain('OIDCClientID notes');
  expect(connect.html).not.toContain(app.secret);
  expect((await connect.follow('Try a sign-in')).title).toBe('Allow Notes?');

  const renewed = appShownOn(
    await confirm(await connect.follow('Settings'), `${CLIENTS}/notes/secret`),
  );
  expect(outcome(await app.redeem('code'))).toBe('401 invalid_client');
  await renewed.tokens(postern.owner);
});

test('saving a client’s forms untouched changes nothing, and an edit changes only itself', async () => {
  const { id: region } = await postern.admin('POST', '/regions', { name: 'West' });
  const { id } = await postern.addApp({
    defaultScopes: [],
    codeTtl: 30,
    requiredRegions: [region],
    requiredKyc: ['email'],
    tokenFormat: 'opaque',
  });
  const before = await postern.admin('GET', `/clients/${id}`);
  const path = `${CLIENTS}/${id}`;
  const page = await send(await send(await open(path), path), `${path}/policy`);
  expect(await postern.admin('GET', `/clients/${id}`)).toEqual(before);
  expect(problemAt(await send(page, `${path}/policy`, { codeTtl: 'soon' }), 'codeTtl')).toContain(
    'Code lifetime',
  );
  await send(page, `${path}/policy`, { codeTtl: '', active: undefined, idTokenTtl: '60' });
  expect(await postern.admin('GET', `/clients/${id}`)).toEqual({
    ...before,
    codeTtl: null,
    active: false,
    idTokenTtl: 60,
  });
});

test('a built-in client is shown locked', async () => {
  const page = await (await open(CLIENTS)).follow('tea');
  expect([page.text.includes('built in and locked'), page.document.querySelector('form')]).toEqual([
    true,
    null,
  ]);
});

test('the preview has the claims that a real sign-in gets, and says who would be turned away', async () => {
  const app = await postern.addApp();
  const { user, browser } = await postern.signedIn({ name: 'Zoë' });
  const tokens = await app.tokens(browser, { scope: 'openid profile' });
  const route = `${CLIENTS}/${app.id}/claims?scope=openid+profile&user=`;
  const [identity, access] = (await open(route + user.username)).document
    .querySelectorAll('pre')
    .map(({ text }) => JSON.parse(text));
  expect(identity).toEqual((await postern.userinfo(tokens.access_token)).body);
  expect(decodeJwt(tokens.access_token)).toMatchObject(access);
  await app.update({ requiredRoles: ['admin'] });
  expect((await open(route + user.username)).text).toContain('lacks a required role');
  expect(problemAt(await open(`${route}nobody`), 'user')).toContain('no user');
});

test('a scope with a slash in its name can be added, changed and deleted', async () => {
  let page = await send(await open('/admin/scopes'), '/admin/scopes', {
    name: 'api/read',
    description: 'Read',
  });
  page = await send(page, pathOf(page), { claims: ['email'] });
  expect((await postern.admin('GET', '/scopes/api%2Fread')).claims).toEqual(['email']);
  expect((await confirm(page, `${pathOf(page)}/delete`)).text).not.toContain('api/read');
});

test('a key is rotated and withdrawn after a question', async () => {
  const page = await confirm(await open('/admin/keys'), '/admin/keys/rotate');
  const [{ id }] = (await postern.admin('GET', '/keys')).items;
  await confirm(page, `/admin/keys/${id}/withdraw`);
  expect((await postern.admin('GET', '/keys')).items.map(({ state }) => state)).toEqual([
    'withdrawn',
    'signing',
  ]);
});

test('a webhook shows its secret once, and its deliveries can be sent again', async () => {
  const receiver = await listen();
  try {
    const shown = await send(await open('/admin/webhooks'), '/admin/webhooks', {
      url: receiver.url,
      events: 'group.*',
    });
    await postern.admin('POST', '/groups', { name: 'heard' });
    const page = await shown.follow('Continue');
    expect([shown.text.includes('whsec_'), page.html.includes('whsec_')]).toEqual([true, false]);
    const retry = page.document.querySelector('form[action$=retry]').getAttribute('action');
    expect((await send(page, retry)).text).toContain('queued again');
    expect((await confirm(page, `${pathOf(page)}/delete`)).text).toContain('No webhooks yet');
  } finally {
    await receiver.close();
  }
});

test('a user’s app gets no admin scope and no way round consent, which names its owner', async () => {
  const { user, browser } = await postern.signedIn();
  const portal = await browser.open(PORTAL);
  expect(portal.html).not.toContain('write:admin');
  expect((await send(portal, PORTAL, { ...NEW, scopes: 'write:admin' })).text).toContain(
    'cannot have the scope',
  );
  const app = appShownOn(await send(portal, PORTAL, { ...NEW, skipConsent: 'on' }));
  expect((await open(app.url())).text).toContain(
    `The user ${user.username} registered this app. No admin`,
  );
});

test('a user’s app does not exist for anyone else', async () => {
  const { browser } = await postern.signedIn();
  const { id } = appShownOn(await send(await browser.open(PORTAL), PORTAL, NEW));
  const other = await (await postern.signedIn()).browser.open(PORTAL);
  const path = `${PORTAL}/${id}`;
  for (const tab of ['', '/connect', '/faults'])
    expect((await other.browser.open(path + tab)).status).toBe(404);
  for (const action of ['', '/secret', '/delete']) {
    const form = { ...other.fields, confirmed: 'yes' };
    expect((await other.browser.open(path + action, { form })).status).toBe(404);
  }
  const renamed = await send(await browser.open(path), path, { name: 'Mine' });
  expect(renamed.title).toBe('Mine');
  expect((await confirm(renamed, `${path}/delete`)).text).toContain('no apps yet');
});

const TOKENS = '/admin/registration-tokens';

test('a registration token is shown once, and registers apps until it is revoked', async () => {
  const shown = await send(await open(TOKENS), TOKENS, { uses: '3', expiresIn: '3600' });
  const [bearer, endpoint] = shown.document.querySelectorAll('.copyable').map(({ text }) => text);
  const register = () =>
    postern.request(endpoint, {
      method: 'POST',
      bearer,
      json: { redirect_uris: [NEW.redirectUris] },
    });
  expect((await register()).status).toBe(201);
  const [{ id, usesLeft, expiresAt }] = (await postern.admin('GET', '/registration-tokens')).items;
  expect([usesLeft, Math.round((Date.parse(expiresAt) - Date.now()) / 600_000)]).toEqual([2, 6]);

  const list = await shown.follow('Continue');
  expect(list.html).not.toContain(bearer);
  expect((await confirm(list, `${TOKENS}/${id}/revoke`)).text).toContain('No registration tokens');
  expect((await register()).status).toBe(401);
});

test.each([
  ['uses', '0'],
  ['expiresIn', 'soon'],
])('a registration token’s %s cannot be %s', async (name, value) => {
  expect(problemAt(await send(await open(TOKENS), TOKENS, { [name]: value }), name)).toContain(
    'must',
  );
});
