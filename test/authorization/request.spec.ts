import { beforeAll, describe, expect, test } from '@jest/globals';
import { pkce } from '../kit/app.js';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();
const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined };

let app;

beforeAll(async () => {
  app = await postern.addApp();
});

async function errorFor(client, overrides) {
  return (await postern.owner.open(client.url(overrides))).callback;
}

describe('a bad client or redirect URI gets a page that says what to fix, never a redirect', () => {
  test.each([
    [{ client_id: undefined }, 'client_id is required'],
    [{ client_id: '<script>' }, 'there is no client "<script>"'],
    [{ client_id: ['a', 'b'] }, 'client_id must be sent only once'],
    [{ redirect_uri: undefined }, 'redirect_uri is required'],
    [{ redirect_uri: 'https://other.test/callback' }, 'must match a registered one exactly'],
    [{ redirect_uri: 'https://app.test/callback/' }, 'only in a trailing slash'],
    [{ redirect_uri: 'http://app.test/callback' }, 'only in its scheme'],
    [{ redirect_uri: 'https://app.test/Callback' }, 'only in letter case'],
    [{ redirect_uri: 'https://app.test:8443/callback' }, 'only in its port'],
    [{ redirect_uri: 'https://app.test/callback?next=1' }, 'only in its query'],
    [{ redirect_uri: 'https://app.test/callback/../x', prompt: 'none' }, 'Invalid redirect_uri'],
    [{ redirect_uri: ['https://app.test/callback', 'https://other.test'] }, 'only once'],
  ])('%j', async (overrides, advice) => {
    const page = await postern.owner.open(app.url(overrides));
    expect(page).toMatchObject({ hops: [400], text: expect.stringContaining(advice) });
    expect(page.document.querySelector('script')).toBeNull();
  });

  test('an inactive client', async () => {
    const inactive = await postern.addApp({ active: false });
    expect(await postern.owner.open(inactive.url())).toMatchObject({
      hops: [400],
      text: expect.stringContaining('not active'),
    });
  });
});

test.each(
  [
    [{ response_type: undefined }, 'invalid_request'],
    [{ response_type: 'token' }, 'unsupported_response_type'],
    [{ response_type: 'code id_token' }, 'unsupported_response_type'],
    [{ response_mode: 'jwt' }, 'invalid_request'],
    [{ scope: 'openid nope' }, 'invalid_scope'],
    [{ scope: 'openid read:admin' }, 'invalid_scope'],
    [{ scope: ['openid', 'email'] }, 'invalid_request'],
    [{ display: ['page', 'popup'] }, 'invalid_request'],
    [{ nonce: 'a\0b' }, 'invalid_request'],
    [{ nonce: 'n'.repeat(4097) }, 'invalid_request'],
    [{ nonce: 'n'.repeat(4000), prompt: 'p'.repeat(2000) }, 'invalid_request'],
    [{ prompt: 'none login' }, 'invalid_request'],
    [{ max_age: '-1' }, 'invalid_request'],
    [{ claims: '{' }, 'invalid_request'],
    [{ id_token_hint: 'a.b.c' }, 'invalid_request'],
    [{ request: 'eyJhbGciOiJub25lIn0.e30.' }, 'request_not_supported'],
    [{ request_uri: 'urn:example:request' }, 'request_uri_not_supported'],
  ].map(([overrides, error]) => [Object.keys(overrides).join(), error, overrides]),
)('a bad %s goes back to the client as %s, with state and iss', async (_, error, overrides) => {
  expect(await errorFor(app, overrides)).toEqual({
    error,
    error_description: expect.any(String),
    state: 'the-state',
    iss: postern.issuer,
  });
});

test('a client without the grant type is unauthorized', async () => {
  expect((await errorFor(await postern.addApp({ grantTypes: ['client_credentials'] }))).error).toBe(
    'unauthorized_client',
  );
});

test('plain OAuth may leave out a single redirect URI, and an empty parameter is absent', async () => {
  const code = await app.code(postern.owner, {
    ...NO_PKCE,
    redirect_uri: '',
    scope: 'email',
    max_age: '',
  });
  expect(outcome(await app.redeem(code, { redirect_uri: undefined, code_verifier: '' }))).toBe(
    '200',
  );
});

test('several sign-ins in several tabs all finish, each with its own values', async () => {
  const [browser, user, other] = [
    postern.browser(),
    await postern.addUser(),
    await postern.addApp(),
  ];
  const tabs = [app, app, other].map((client, index) => ({
    client,
    state: `tab ${index}`,
    proof: pkce(),
  }));
  for (const tab of tabs)
    tab.page = await browser.open(tab.client.url({ state: tab.state, ...tab.proof.parameters }));
  for (const tab of tabs) tab.page = await tab.page.signIn(user);
  for (const { client, state, proof, page } of tabs) {
    const { callback } = await page.approve();
    expect(callback.state).toBe(state);
    expect(outcome(await client.redeem(callback.code, { code_verifier: proof.verifier }))).toBe(
      '200',
    );
  }
});

test('the longest request that is allowed gets through sign-in and consent, storing nothing before', async () => {
  const state = 's'.repeat(4000);
  const count = () =>
    postern.sql('SELECT (SELECT count(*) FROM grants) + (SELECT count(*) FROM sessions) AS rows');
  const [user, before] = [await postern.addUser(), await count()];
  const signIn = await postern.browser().open(app.url({ state, nonce: 'n'.repeat(700) }));
  expect(signIn.url.length).toBeLessThan(8000);
  expect(await count()).toEqual(before);
  expect((await (await signIn.signIn(user)).approve()).callback.state).toBe(state);
});

test('a pending request cannot be altered, and is checked again against the client', async () => {
  const changing = await postern.addApp();
  const consent = await postern.owner.open(changing.url());
  expect(
    (await consent.submit({ decision: 'approve', request: `${consent.fields.request}A` })).status,
  ).toBe(400);
  await changing.update({ redirectUris: ['https://app.test/new'] });
  expect(await consent.approve()).toMatchObject({ status: 400, location: undefined });
});

describe('PKCE', () => {
  test.each([[{ confidential: false }], [{ requirePkce: true }]])(
    'is required of a client with %j',
    async (settings) => {
      expect(await errorFor(await postern.addApp(settings), NO_PKCE)).toMatchObject({
        error: 'invalid_request',
        error_description: expect.stringContaining('Code challenge required'),
      });
    },
  );

  test('plain works only for a client that is allowed it', async () => {
    const lenient = await postern.addApp({ allowPlainPkce: true });
    for (const code_challenge_method of ['plain', undefined]) {
      const plain = { code_challenge: lenient.pkce.verifier, code_challenge_method };
      expect((await errorFor(app, plain)).error_description).toMatch(
        /^The code_challenge_method must be S256\. \(reference [\da-f]{12}\)$/,
      );
      expect(outcome(await lenient.redeem(await lenient.code(postern.owner, plain)))).toBe('200');
    }
  });

  test.each([
    [{ code_challenge: 'short' }],
    [{ code_challenge_method: 'S512' }],
    [{ code_challenge: undefined }],
  ])('%j is refused', async (overrides) => {
    expect((await errorFor(app, overrides)).error).toBe('invalid_request');
  });
});

test('the claims parameter gets nothing that the client may not have or the user has not approved', async () => {
  const [app, { browser }] = [
    await postern.addApp({ scopes: ['openid', 'email'] }),
    await postern.signedIn({ name: 'Hidden' }),
  ];
  await app.authorize(browser, {}, { remember: true });
  const page = await browser.open(
    app.url({ claims: JSON.stringify({ userinfo: { name: null, roles: null, email: null } }) }),
  );
  expect(page.text).toContain('See your e-mail address (new)');
  const { access_token } = (await app.redeem((await page.approve()).callback.code)).body;
  expect(Object.keys((await postern.userinfo(access_token)).body)).toEqual([
    'sub',
    'preferred_username',
    'email',
  ]);
});

test('response_mode=fragment keeps the code out of the query', async () => {
  const url = new URL(
    (await (await postern.addApp()).authorize(postern.owner, { response_mode: 'fragment' }))
      .location,
  );
  expect([url.search, url.hash]).toEqual([
    '',
    expect.stringMatching(/^#code=[\w-]+&state=the-state&iss=/),
  ]);
});

test('no page of a sign-in can be framed, loads from elsewhere or tells other sites its address', async () => {
  const fresh = await postern.addApp();
  for (const { headers, status } of [
    await postern.browser().open(fresh.url()),
    await postern.owner.open(fresh.url()),
    await postern.owner.open(fresh.url({ client_id: 'nobody' })),
    await postern.owner.open('/device'),
    await postern.owner.open('/oauth/logout'),
  ]) {
    expect([200, 400]).toContain(status);
    expect(Object.fromEntries(headers)).toMatchObject({
      'content-security-policy': expect.stringMatching(
        /^default-src 'none';.*frame-ancestors 'none'/,
      ),
      'x-frame-options': 'DENY',
      'referrer-policy': 'same-origin',
    });
    expect(headers.get('content-security-policy')).not.toMatch(/https?:|\*/);
  }
});
