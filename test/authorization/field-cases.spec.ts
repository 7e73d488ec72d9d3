// Faults that users of other providers have met in the browser's part of the flow.
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { decodeJwt } from 'jose';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

test.each([
  ['http://127.0.0.1:33418/', 'http://127.0.0.1:51234/', true],
  ['http://[::1]/cb', 'http://[::1]:51234/cb', true],
  ['http://localhost/callback', 'http://localhost:58135/callback', true],
  ['http://127.0.0.1', 'http://127.0.0.1:50123/', true],
  ['http://127.0.0.1/', 'http://127.0.0.1:50123', true],
  ['cursor://editor.example/cb', 'cursor://editor.example/cb', true],
  ['http://127.0.0.1/cb', 'http://localhost:5000/cb', false],
  ['http://127.0.0.1/cb', 'http://127.0.0.1:5000/cb/', false],
  ['http://127.0.0.1/cb', 'https://127.0.0.1:5000/cb', false],
  ['http://127.0.0.1', 'http://127.0.0.1:80@app.test', false],
  ['http://127.0.0.1', 'http://127.0.0.1.app.test', false],
  ['https://app.test', 'https://app.test/', false],
])(
  'a public client registered at %s, asking for %s: %s',
  async (registered, redirect_uri, works) => {
    const app = await postern.addApp({ confidential: false, redirectUris: [registered] });
    const page = await app.authorize(postern.owner, { redirect_uri });
    expect(page.location?.split('?')[0]).toBe(works ? redirect_uri : undefined);
    expect(outcome(await app.redeem(page.callback?.code ?? 'none', { redirect_uri }))).toBe(
      works ? '200' : '400 invalid_grant',
    );
  },
);

test("a confidential client's loopback port is exact", async () => {
  const app = await postern.addApp({ redirectUris: ['http://127.0.0.1:4000/cb'] });
  expect(
    (await app.authorize(postern.owner, { redirect_uri: 'http://127.0.0.1:4001/cb' })).status,
  ).toBe(400);
});

test('a registered query is kept as it is, on success and on error', async () => {
  const app = await postern.addApp({
    redirectUris: ['https://app.test/index.php?title=Special:Login&x=a%20b'],
  });
  expect((await app.authorize(postern.owner)).location.split('&code=')[0]).toBe(app.redirectUri);
  expect((await app.authorize(postern.owner, { scope: 'nope' })).location.split('&error=')[0]).toBe(
    app.redirectUri,
  );
});

test('state and nonce come back unchanged through sign-in and consent', async () => {
  const [app, user] = [await postern.addApp(), await postern.addUser()];
  const text = fc.string({ unit: 'grapheme', minLength: 1 });
  const examples = ['a+b c&d=#%22', 'https://app.test/?a=1&b=%2F', '"><script>', 'YWI=', ' '].map(
    (state) => [state, 'form_post'],
  );
  await fc.assert(
    fc.asyncProperty(text, fc.constantFrom('query', 'form_post'), async (state, response_mode) => {
      const page = await (
        await (
          await postern.browser().open(app.url({ state, nonce: state, response_mode }))
        ).signIn(user)
      ).approve();
      const response = page.callback ?? page.fields;
      expect([
        response.state,
        decodeJwt((await app.redeem(response.code)).body.id_token).nonce,
      ]).toEqual([state, state]);
    }),
    { numRuns: 20, examples },
  );
});

test.each([
  'openid profile email openid',
  'openid  profile email ',
  'openid,profile,email',
  'openid, profile\temail',
])('the scope %j is read as three', async (scope) => {
  expect((await (await postern.addApp()).tokens(postern.owner, { scope })).scope).toBe(
    'openid profile email',
  );
});

test('a refresh token comes with or without offline_access, and needs no prompt', async () => {
  const app = await postern.addApp();
  for (const scope of ['openid', 'openid offline_access'])
    expect(await app.tokens(postern.owner, { scope })).toMatchObject({
      scope,
      refresh_token: expect.any(String),
    });
});

test('a padded S256 challenge works', async () => {
  const app = await postern.addApp();
  expect(
    (await app.tokens(postern.owner, { code_challenge: `${app.pkce.parameters.code_challenge}=` }))
      .token_type,
  ).toBe('Bearer');
});

test('email_verified tells the truth, and a user without an address has neither claim', async () => {
  const app = await postern.addApp();
  for (const [fields, verified] of [
    [{}, false],
    [{ emailVerified: true }, true],
    [{ email: null }, undefined],
  ]) {
    const { user, browser } = await postern.signedIn(fields);
    const { access_token, id_token } = await app.tokens(browser, { scope: 'openid email' });
    expect([
      decodeJwt(id_token).email_verified,
      (await postern.userinfo(access_token)).body.email_verified,
    ]).toEqual([verified, verified]);
    const emails = await postern.request('/oauth/userinfo/emails', { bearer: access_token });
    expect(emails.body).toEqual(user.email ? [{ email: user.email, primary: true, verified }] : []);
  }
});
