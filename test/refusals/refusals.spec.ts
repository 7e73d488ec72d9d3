import { expect, test } from '@jest/globals';
import { App } from '../kit/app.js';
import { basic } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();
const referenceIn = (text) => /reference ([\da-f]{12})/i.exec(text)[1];
const lookUp = (text) => postern.admin('GET', `/refusals/${referenceIn(text)}`);

test('the reference of an error page leads to both addresses, with the trailing slash marked', async () => {
  const app = await postern.addApp({
    redirectUris: ['https://app.test/callback', 'https://other.test/'],
  });
  const refused = await postern.browser().open(app.url({ redirect_uri: `${app.redirectUri}/` }));
  const reference = referenceIn(refused.text);
  const list = await postern.owner.open(`/admin/oauthclients/${app.id}/refusals`);
  const page = await list.follow(reference);
  expect(page.document.querySelectorAll('mark').map(({ text }) => text)).toEqual(['/']);
  expect(page.text).toContain('character for character');
  expect(refused.text).not.toContain('other.test');
});

test('a token error carries a reference that finds the private reason', async () => {
  const app = await postern.addApp();
  const { body } = await Object.assign(app, { secret: 'mistaken' }).redeem('code');
  expect(await lookUp(body.error_description)).toMatchObject({
    error: 'invalid_client',
    clientId: app.id,
    reason: `${app.id}: wrong secret`,
  });
});

test('an error redirect carries a reference, however long its text', async () => {
  const app = await postern.addApp();
  const { callback } = await postern.owner.open(app.url({ scope: 'x.'.repeat(400) }));
  expect(callback.error_description).toHaveLength(500);
  expect((await lookUp(callback.error_description)).mismatch).toMatchObject({
    parameter: 'scope',
    expected: expect.arrayContaining(['openid']),
  });
});

test('an app’s owner sees its configuration faults, and nothing about its users', async () => {
  const { browser } = await postern.signedIn();
  const { body } = await browser.api('POST', '/api/user/applications', {
    name: 'Mine',
    scopes: ['openid'],
    redirectUris: ['https://app.test/cb'],
  });
  const app = new App(postern, body);
  await postern.owner.open(app.url({ scope: 'email' }));
  await postern.admin('PATCH', `/clients/${app.id}`, { requiredRoles: ['guest'] });
  expect((await lookUp((await postern.owner.open(app.url())).text)).clientId).toBe(app.id);

  const { items } = (await browser.api('GET', `/api/user/applications/${app.id}/faults`)).body;
  expect(items).toMatchObject([{ error: 'invalid_scope' }]);
  expect(Object.keys(items[0]).toSorted()).toEqual([
    'at',
    'error',
    'fix',
    'mismatch',
    'reference',
    'route',
    'rule',
  ]);
  expect((await browser.open(`/user/settings/applications/${app.id}/faults`)).text).toContain(
    items[0].fix,
  );
});

test('no secret is stored, wherever an app puts it', async () => {
  const app = await postern.addApp();
  const code = await app.code(postern.owner);
  await postern.request('/oauth/token', {
    form: app.redemption(code),
    headers: basic(app.secret, app.id),
  });
  for (const overrides of [
    { client_id: app.secret },
    { scope: code },
    { redirect_uri: 'https://me:hunter2@app.test/?key=hunter2' },
  ]) {
    await postern.browser().open(app.url(overrides));
  }
  await postern.admin('GET', '/refusals');
  const stored = JSON.stringify(await postern.sql('SELECT * FROM refusals'));
  expect(stored).toContain('[hidden]');
  for (const secret of [app.secret, code, 'hunter2']) expect(stored).not.toContain(secret);
});

test('a flood of anonymous requests neither grows the log nor pushes out another client’s faults', async () => {
  const { body } = await (await postern.addApp()).ownToken();
  await Promise.all(
    Array.from({ length: 250 }, (_, index) =>
      postern.request('/oauth/token', {
        form: { grant_type: 'refresh_token', client_id: `nobody${index}` },
      }),
    ),
  );
  expect((await lookUp(body.error_description)).error).toBe('unauthorized_client');
  expect(
    await postern.sql('SELECT 1 FROM refusals WHERE client_id IS NULL AND app_fault'),
  ).toHaveLength(100);
});

function storeRefusals(reference, route, reason, count = 1) {
  return postern.sql(
    `INSERT INTO refusals (reference, at, route, error, rule, reason, app_fault, ip)
     SELECT $1, now(), $2, 'invalid', 'Refused.', $3, false, '127.0.0.1' FROM generate_series(1, $4)`,
    [reference, route, reason, count],
  );
}

test.each([
  ['unknown_user', '/login', 'No account has', 'add or invite them'],
  ['wrong_password', '/login', 'password is wrong', 'Forgot your password?'],
  ['disabled', '/login', 'account is disabled', 'enable the account'],
  ['wrong_code', '/login/second-factor', 'second factor is wrong', 'clock'],
])('a sign-in refused as %s is explained, with its fix', async (kind, route, cause, fix) => {
  const ids = kind === 'unknown_user' ? [] : [(await postern.addUser()).id];
  await storeRefusals(kind, `POST ${route}`, [kind, ...ids].join(' '));
  const { text, document } = await postern.owner.open(`/admin/refusals/${kind}`);
  expect(text).toContain(cause);
  expect(text).toContain(fix);
  expect(document.querySelectorAll('main a').map((link) => link.getAttribute('href'))).toEqual(
    ids.map((id) => `/admin/users/${id}`),
  );
  expect((await postern.admin('GET', `/refusals/${kind}`)).fix).toContain(fix);
});

test('refused sign-ins keep nothing typed, and have a limit that pushes out no other refusal', async () => {
  const user = await postern.addUser();
  await postern.sql('UPDATE users SET disabled = true WHERE id = $1', [user.id]);
  await storeRefusals('other', 'GET /oauth/authorize', null);
  await storeRefusals('flood', 'POST /login/second-factor', 'wrong_code 7', 1200);
  const refused = await (await postern.browser().open('/login')).signIn(user);
  expect((await lookUp(refused.text)).route).toBe('POST /login');

  const stored = await postern.sql(`SELECT * FROM refusals WHERE route LIKE 'POST /login%'`);
  expect(stored).toHaveLength(1000);
  for (const typed of [user.username, user.password])
    expect(JSON.stringify(stored)).not.toContain(typed);
  expect((await postern.admin('GET', '/refusals/other')).route).toBe('GET /oauth/authorize');
});
