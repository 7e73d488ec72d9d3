import { describe, expect, test } from '@jest/globals';
import { send } from '../console/forms.js';
import { DEVICE_CODE, pkce } from '../kit/app.js';
import { encode, succeeded } from '../kit/http.js';
import { uniqueName, usePostern } from '../kit/postern.js';
import { answer, callsWith, connected, FOOD, HINTS, MUSIC, READ, SCOPES, WRITE } from './calls.js';

const postern = usePostern();

/** The domains, among music and food, that a token or key can read and write. */
async function reachOf(bearer) {
  const calls = callsWith(postern, bearer);
  const reach = { read: [] as string[], write: [] as string[] };
  for (const domain of [MUSIC, FOOD]) {
    const replies = {
      read: await calls.send(`/preferences/${domain}`),
      write: await calls.write(domain, {}),
    };
    for (const [deed, reply] of Object.entries(replies)) {
      expect(['200', '403 FORBIDDEN']).toContain(answer(reply));
      if (reply.status === 200) reach[deed].push(domain);
    }
  }
  return reach;
}

const NOTHING = { read: [], write: [] };

async function addDomain() {
  return (
    await postern.admin('POST', '/preference-domains', { id: uniqueName('books'), name: 'Books' })
  ).id;
}

async function keyOf(browser, scopes) {
  return succeeded(await browser.api('POST', '/api/user/access-keys', { name: 'k', scopes })).key;
}

test('an app from the developer portal gets a code with PKCE, reads one domain and refreshes', async () => {
  const [redirect_uri, scope] = ['https://app.test/callback', `${READ} ${MUSIC}`];
  const portal = await (await postern.signedIn()).browser.open('/user/settings/applications');
  expect(
    portal.document.querySelectorAll('[name=scopes]').map((box) => box.getAttribute('value')),
  ).toEqual(
    expect.arrayContaining([...SCOPES, 'travel_profile', 'coding_profile', 'profile:read']),
  );
  const issued = await send(portal, '/user/settings/applications', {
    name: 'Playlists',
    redirectUris: redirect_uri,
    scopes: [READ, MUSIC],
  });
  const [client_id, client_secret] = issued.document
    .querySelectorAll('dd')
    .map(({ text }) => text.trim());

  const { user, browser } = await postern.signedIn();
  await browser.api('POST', `/v1/preferences/${MUSIC}`, { preferences: { genres: ['jazz'] } });
  const { verifier, parameters } = pkce();
  const query = encode({
    client_id,
    redirect_uri,
    response_type: 'code',
    scope,
    state: 's1',
    ...parameters,
  });
  const signIn = await postern.browser().open(`/oauth/authorize?${query.toString()}`);
  const { callback } = await (await signIn.signIn(user)).approve();
  expect(callback.state).toBe('s1');

  const exchange = async (form) =>
    succeeded(
      await postern.request('/oauth/token', { form: { client_id, client_secret, ...form } }),
    );
  const first = await exchange({
    grant_type: 'authorization_code',
    code: callback.code,
    redirect_uri,
    code_verifier: verifier,
  });
  const second = await exchange({
    grant_type: 'refresh_token',
    refresh_token: first.refresh_token,
  });
  for (const tokens of [first, second]) {
    expect(tokens).toEqual({
      access_token: expect.any(String),
      refresh_token: expect.any(String),
      token_type: 'Bearer',
      expires_in: 3600,
      scope,
    });
    const { preferences } = await callsWith(postern, tokens.access_token).get(
      `/preferences/${MUSIC}`,
    );
    expect(preferences).toEqual({ genres: ['jazz'] });
  }
});

test.each([
  [[READ], [MUSIC, FOOD], [], 'read all your preferences. It cannot change'],
  [[WRITE], [], [MUSIC, FOOD], 'cannot read your preferences. It can change all'],
  [[MUSIC], [MUSIC], [], 'read only these preferences: Music. It cannot change'],
  [[READ, MUSIC], [MUSIC], [], 'read only these preferences: Music. It cannot change'],
  [[READ, WRITE, FOOD], [FOOD], [FOOD], 'Food. It can change only these preferences: Food.'],
  [
    [WRITE, MUSIC, FOOD],
    [MUSIC, FOOD],
    [MUSIC, FOOD],
    'change only these preferences: Music and Food.',
  ],
  [[HINTS], [], [], 'cannot read your preferences. It cannot change'],
])('%j reads %j and writes %j, as the consent page says', async (scopes, read, write, words) => {
  const { app, browser, tokens } = await connected(postern, scopes);
  expect((await browser.open(app.url({ scope: scopes.join(' ') }))).text).toContain(words);
  expect(await reachOf(tokens.access_token)).toEqual({ read, write });
  expect(await reachOf(await keyOf(browser, scopes))).toEqual({ read, write });
});

test('the net effect is translated, and absent where no preference is asked for', async () => {
  const { app, browser } = await connected(postern, ['openid']);
  expect((await browser.open(app.url())).text).not.toContain('preferences');
  const page = await browser.open(app.url({ scope: `${READ} ${MUSIC} ${FOOD}`, ui_locales: 'de' }));
  expect(page.text).toContain('nur diese Vorlieben lesen: Musik und Essen.');
});

test('no route shows or touches a domain that the token does not name', async () => {
  const {
    browser,
    get,
    send: call,
    suppress,
  } = await connected(postern, [READ, WRITE, HINTS, MUSIC]);
  await browser.api('POST', `/v1/preferences/${MUSIC}`, { preferences: { genre: 'jazz' } });
  await browser.api('POST', `/v1/preferences/${FOOD}`, { preferences: { allergy: 'peanuts' } });
  for (const path of [
    '/preferences',
    '/preferences/atoms',
    '/preferences/export',
    '/agent-hints',
    `/agent-hints?domains=${FOOD},${MUSIC}`,
  ]) {
    const text = JSON.stringify(await get(path));
    expect([path, text.includes('jazz'), /peanuts|food/.test(text)]).toEqual([path, true, false]);
  }
  for (const path of [`/preferences/atoms?domain=${FOOD}`, `/domains/${FOOD}/stats`])
    expect((await call(path)).body.error.details).toEqual({ missing: { scopes: [FOOD] } });
  expect((await get('/domains')).domains.find(({ id }) => id === FOOD).atom_count).toBeNull();
  const { atoms } = (await browser.api('GET', `/v1/preferences/atoms?domain=${FOOD}`)).body.data;
  expect(answer(await suppress(atoms[0].atom_id))).toBe('403 FORBIDDEN');
});

test('hints need their own scope, and that scope alone reads nothing', async () => {
  const { app, browser, write, send: call } = await connected(postern, [READ, WRITE]);
  await write(MUSIC, { genre: 'jazz' });
  expect((await call('/agent-hints')).body.error.details.missing).toEqual({ scopes: [HINTS] });
  const { access_token } = await app.tokens(browser, { scope: HINTS });
  expect((await callsWith(postern, access_token).get('/agent-hints')).hints).toEqual([]);
});

test('a client in its own name has no preferences', async () => {
  const app = await postern.addApp({ scopes: SCOPES, grantTypes: ['client_credentials'] });
  expect(await reachOf((await app.ownToken(`${READ} ${WRITE}`)).body.access_token)).toEqual(
    NOTHING,
  );
});

describe('losing a domain scope never widens access', () => {
  test('a refresh that leaves it out keeps it', async () => {
    const { app, tokens } = await connected(postern, [READ, WRITE, MUSIC]);
    const { body } = await app.refresh(tokens.refresh_token, { scope: READ });
    expect(body.scope).toBe(`${READ} ${MUSIC}`);
    expect(await reachOf(body.access_token)).toEqual({ read: [MUSIC], write: [] });
    expect((await app.refresh(body.refresh_token, { scope: `${READ} ${FOOD}` })).body.error).toBe(
      'invalid_scope',
    );
  });

  test('a remembered consent does not cover a request without it', async () => {
    const { app, browser } = await connected(postern);
    const ask = (scope, more = {}) => browser.open(app.url({ scope, ...more }));
    await (await ask(`${READ} ${MUSIC}`)).approve({ remember: true });
    expect((await ask(`${READ} ${MUSIC}`)).callback.code).toBeDefined();
    expect((await ask(READ, { prompt: 'none' })).callback.error).toBe('consent_required');
    const wider = await ask(READ);
    expect(wider.text).toContain('Read your preferences (new)');
    await wider.approve({ remember: true });
    expect((await ask(READ)).callback.code).toBeDefined();
  });

  test('two remembered consents do not add up to what neither allowed', async () => {
    const { app, browser } = await connected(postern, ['openid']);
    for (const scope of ['openid', `${WRITE} ${MUSIC}`, FOOD])
      await app.authorize(browser, { scope }, { remember: true });
    expect((await browser.open(app.url({ scope: `${WRITE} ${FOOD}` }))).isConsent).toBe(true);
    expect((await browser.open(app.url({ scope: `openid ${FOOD}` }))).isConsent).toBe(false);
  });

  test('an admin takes it from the client', async () => {
    const { app, tokens } = await connected(postern, [READ, WRITE, MUSIC]);
    await app.update({ scopes: [READ, WRITE] });
    const { body } = await app.refresh(tokens.refresh_token, { scope: READ });
    for (const token of [tokens.access_token, body.access_token])
      expect(await reachOf(token)).toEqual(NOTHING);
    for (const token of [tokens.access_token, body.refresh_token])
      expect((await app.introspect(token)).scope).toBe('');
  });

  test('its domain is deleted: tokens, refreshes, consents, keys and waiting devices', async () => {
    const books = await addDomain();
    const scope = `${READ} ${WRITE} ${books}`;
    const { app, browser, tokens } = await connected(postern, scope.split(' '), {
      grantTypes: ['authorization_code', 'refresh_token', DEVICE_CODE],
    });
    await app.authorize(browser, { scope }, { remember: true });
    const key = await keyOf(browser, scope.split(' '));
    const device = succeeded(await app.post('/oauth/device', { scope }));
    await app.update({ scopes: SCOPES });
    await postern.admin('DELETE', `/preference-domains/${books}`);

    const question = await browser.open(device.verification_uri_complete);
    expect(question.text).not.toContain('all your preferences');
    await question.approve({ remember: true });
    const later = [
      await app.refresh(tokens.refresh_token),
      await app.post('/oauth/token', { grant_type: DEVICE_CODE, device_code: device.device_code }),
    ].map((reply) => succeeded(reply).access_token);
    for (const bearer of [tokens.access_token, key, ...later])
      expect(await reachOf(bearer)).toEqual(NOTHING);
    expect((await browser.open(app.url({ scope: READ }))).isConsent).toBe(true);
  });

  test('one of two domains is deleted, and a token named only that one', async () => {
    const books = await addDomain();
    const { app, tokens } = await connected(postern, [READ, WRITE, MUSIC, books]);
    const { body } = await app.refresh(tokens.refresh_token, { scope: `${READ} ${books}` });
    await app.update({ scopes: SCOPES });
    await postern.admin('DELETE', `/preference-domains/${books}`);
    expect(await reachOf(tokens.access_token)).toEqual({ read: [MUSIC], write: [MUSIC] });
    expect(await reachOf(body.access_token)).toEqual(NOTHING);
  });

  test('it begins to release a claim, and so leaves remembered consents', async () => {
    const books = await addDomain();
    const { app, browser } = await connected(postern, [books]);
    await app.authorize(browser, { scope: `${READ} ${books}` }, { remember: true });
    await postern.admin('PATCH', `/scopes/${books}`, { claims: ['email'] });
    expect((await browser.open(app.url({ scope: READ }))).isConsent).toBe(true);
  });

  test('it cannot be deleted by itself, imply another scope or be implied', async () => {
    const books = await addDomain();
    const call = async (method, path, json?) =>
      (await postern.owner.api(method, `/api/admin/scopes${path}`, json)).status;
    expect(await call('DELETE', `/${books}`)).toBe(409);
    expect(await call('PATCH', `/${books}`, { implies: ['email'] })).toBe(400);
    for (const implied of [books, READ])
      expect(await call('POST', '', { name: 'bundle', description: 'd', implies: [implied] })).toBe(
        400,
      );
  });
});

test('a user gets 100 requests a minute through each app, and can follow them in the headers', async () => {
  const { browser, send: call } = await connected(postern);
  const replies = await Promise.all(Array.from({ length: 101 }, () => call('/domains')));
  const left = replies
    .filter(({ status }) => status === 200)
    .map(({ headers }) => Number(headers.get('x-ratelimit-remaining')));
  expect(left.toSorted((a, b) => a - b)).toEqual([...Array(100).keys()]);
  const refused = await call('/preferences');
  expect([answer(refused), refused.headers.get('x-ratelimit-limit')]).toEqual([
    '429 RATE_LIMITED',
    '100',
  ]);
  const wait = Number(refused.headers.get('retry-after'));
  expect(
    Math.abs(Number(refused.headers.get('x-ratelimit-reset')) - Date.now() / 1000 - wait),
  ).toBeLessThan(5);
  expect(refused.headers.get('access-control-expose-headers')).toMatch(
    /Retry-After.*X-RateLimit-Reset/,
  );
  expect((await browser.api('GET', '/v1/domains')).status).toBe(200);
  await postern.sql(`UPDATE throttle_counters SET expires_at = now()`);
  expect((await call('/domains')).headers.get('x-ratelimit-remaining')).toBe('99');
});
