// What the OpenID Foundation's Basic, Config and Form Post plans require, under their modules' names.
// These are our own tests; the Foundation's suite has not been run.
import { beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt, decodeProtectedHeader, UnsecuredJWT } from 'jose';
import { encode, outcome, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open' });

const SCOPES = ['openid', 'profile', 'email', 'address', 'phone'];

const CLAIMS = {
  profile: {
    name: 'Ada Example',
    given_name: 'Ada',
    locale: 'de-DE',
    updated_at: expect.any(Number),
  },
  email: { email: expect.stringContaining('@'), email_verified: false },
  address: {
    address: {
      formatted: '10115 Berlin\nDE',
      postal_code: '10115',
      locality: 'Berlin',
      country: 'DE',
    },
  },
  phone: { phone_number: '+4930123456', phone_number_verified: false },
};

describe.each(['query', 'form_post'])('with response_mode=%s', (mode) => {
  let app, user, browser;

  beforeAll(async () => {
    app = await postern.addApp({ scopes: SCOPES });
    const address = { postalCode: '10115', locality: 'Berlin', country: 'DE' };
    ({ user, browser } = await postern.signedIn({
      name: 'Ada Example',
      givenName: 'Ada',
      locale: 'de-DE',
      phoneNumber: '+4930123456',
      address,
    }));
    await app.authorize(browser, { scope: SCOPES.join(' ') }, { remember: true });
  });

  // The plans use no PKCE.
  const base = {
    response_mode: mode,
    nonce: 'the-nonce',
    code_challenge: undefined,
    code_challenge_method: undefined,
  };
  const open = (overrides = {}, from = browser) => from.open(app.url({ ...base, ...overrides }));
  const redeem = (code) => app.redeem(code, { code_verifier: undefined });

  function responseOf(page) {
    if (mode === 'query') return page.callback;
    expect([page.status, page.action]).toEqual([200, app.redirectUri]);
    return page.fields;
  }

  async function finish(page) {
    const response = responseOf(page);
    expect(response).toEqual({
      code: expect.stringMatching(/^[\w-]{43}$/),
      state: 'the-state',
      iss: postern.issuer,
    });
    const tokens = succeeded(await redeem(response.code));
    return {
      ...tokens,
      code: response.code,
      id: decodeJwt(tokens.id_token),
      userinfo: (await postern.userinfo(tokens.access_token)).body,
    };
  }

  const flow = async (overrides) => finish(await open(overrides));
  const ageSession = () =>
    postern.sql(
      `UPDATE sessions SET auth_time = auth_time - interval '5 seconds' WHERE user_id = $1`,
      [user.id],
    );

  test('server, idtoken-signature: the code flow gives a signed ID token with no unrequested claims', async () => {
    const { id, id_token, userinfo } = await flow();
    expect(id).toMatchObject({ sub: user.id, aud: app.id, nonce: 'the-nonce' });
    expect(decodeProtectedHeader(id_token).alg).toBe('RS256');
    expect(userinfo).toEqual({ sub: user.id, preferred_username: user.username });
  });

  test('response-type-missing: the client is told', async () => {
    expect(responseOf(await open({ response_type: undefined })).error).toBe('invalid_request');
  });

  test('userinfo-get, -post-header, -post-body: all three answer alike', async () => {
    const { access_token, userinfo } = await flow();
    expect(
      (await postern.request('/oauth/userinfo', { method: 'POST', bearer: access_token })).body,
    ).toEqual(userinfo);
    expect((await postern.request('/oauth/userinfo', { form: { access_token } })).body).toEqual(
      userinfo,
    );
  });

  test('ensure-request-without-nonce-succeeds-for-code-flow', async () => {
    expect((await flow({ nonce: undefined })).id).not.toHaveProperty('nonce');
  });

  test.each(Object.keys(CLAIMS))(
    'scope-%s: its claims are in userinfo and the ID token, and no others',
    async (scope) => {
      const { id, userinfo } = await flow({ scope: `openid ${scope}` });
      expect([id, userinfo]).toMatchObject([CLAIMS[scope], CLAIMS[scope]]);
      const others = Object.entries(CLAIMS).flatMap(([name, claims]) =>
        name === scope ? [] : Object.keys(claims),
      );
      expect(others.filter((name) => name in id || name in userinfo)).toEqual([]);
    },
  );

  test('scope-all, alternate-happy-flow: the order of scopes and parameters means nothing', async () => {
    const reversed = Object.entries(
      app.parameters({ ...base, scope: SCOPES.toReversed().join(' ') }),
    ).toReversed();
    const { userinfo } = await finish(
      await browser.open(`/oauth/authorize?${encode(Object.fromEntries(reversed)).toString()}`),
    );
    expect(userinfo).toMatchObject(Object.assign({}, ...Object.values(CLAIMS)));
  });

  test.each([
    ['display-page', { display: 'page' }],
    ['display-popup', { display: 'popup' }],
    ['ui-locales', { ui_locales: 'se' }],
    ['claims-locales', { claims_locales: 'se' }],
    ['ensure-request-with-unknown-parameter-succeeds', { extra: ['foo', 'bar'] }],
  ])('%s: it is accepted', async (_, overrides) => {
    expect((await flow(overrides)).id.sub).toBe(user.id);
  });

  test.each([
    ['prompt-login', { prompt: 'login' }],
    ['max-age-1', { max_age: '1' }],
    ['max_age=0', { max_age: '0' }],
    ['prompt=select_account', { prompt: 'select_account' }],
  ])('%s: the user signs in again, once, and auth_time moves on', async (_, overrides) => {
    await ageSession();
    const before = (await flow()).id;
    const page = await open(overrides);
    expect(page.isSignIn).toBe(true);
    expect((await browser.open(page.fields.return_to)).isSignIn).toBe(true);
    const after = (await finish(await page.signIn(user))).id;
    expect(after.auth_time).toBeGreaterThan(before.auth_time);
    expect(after.sid).toBe(before.sid);
  });

  test('prompt-none-not-logged-in: an error, and no page', async () => {
    expect(responseOf(await open({ prompt: 'none' }, postern.browser()))).toMatchObject({
      error: 'login_required',
      state: 'the-state',
    });
  });

  test('prompt-none-logged-in, max-age-10000, id-token-hint: silent, with the same sub and auth_time', async () => {
    await ageSession();
    const { id, id_token } = await flow();
    for (const overrides of [
      { prompt: 'none' },
      { max_age: '10000' },
      { prompt: 'none', id_token_hint: id_token },
    ]) {
      expect((await flow(overrides)).id).toMatchObject({ sub: id.sub, auth_time: id.auth_time });
    }
  });

  test('a hint or a requested sub for someone else never gets a code', async () => {
    const { id_token } = await flow();
    const other = await postern.signedIn();
    for (const naming of [
      { id_token_hint: id_token },
      { claims: JSON.stringify({ id_token: { sub: { value: user.id } } }) },
    ]) {
      expect(responseOf(await open({ ...naming, prompt: 'none' }, other.browser)).error).toBe(
        'login_required',
      );
      expect(responseOf(await (await open(naming, other.browser)).signIn(other.user)).error).toBe(
        'login_required',
      );
    }
  });

  test('login-hint: it fills the form', async () => {
    expect(
      (await open({ login_hint: '"ada"@example.test' }, postern.browser())).fields.username,
    ).toBe('"ada"@example.test');
  });

  test('ensure-request-with-acr-values-succeeds: acr is one of them, and an essential one is never faked', async () => {
    expect((await flow({ acr_values: '1 2' })).id.acr).toBe('1');
    const insistOn = (value) =>
      open({ claims: JSON.stringify({ id_token: { acr: { essential: true, values: [value] } } }) });
    expect((await insistOn('2')).action).toBe(postern.url('/login/second-factor'));
    expect(responseOf(await insistOn('3')).error).toBe('unmet_authentication_requirements');
  });

  test('codereuse, codereuse-30seconds: a second use is refused at any age, and ends the token', async () => {
    const { code, access_token } = await flow();
    await postern.sql(
      `UPDATE grants SET created_at = created_at - interval '1 hour', rotated_at = rotated_at - interval '1 hour'`,
    );
    expect(outcome(await redeem(code))).toBe('400 invalid_grant');
    expect((await postern.userinfo(access_token)).status).toBe(401);
  });

  test('ensure-registered-redirect-uri, ensure-request-object-with-redirect-uri: an error page', async () => {
    const request = new UnsecuredJWT({ redirect_uri: app.redirectUri }).encode();
    for (const more of [{}, { request }]) {
      const page = await open({ redirect_uri: 'https://app.test/unregistered', ...more });
      expect([page.hops, page.document.querySelector('form')]).toEqual([[400], null]);
    }
  });

  test('ensure-post-request-succeeds', async () => {
    const page = await browser.open('/oauth/authorize', {
      form: app.parameters(base),
      headers: { origin: 'https://app.test' },
    });
    expect((await finish(page)).id.sub).toBe(user.id);
  });

  test('server-client-secret-post', async () => {
    const form = {
      ...app.redemption(responseOf(await open()).code, { code_verifier: undefined }),
      client_id: app.id,
      client_secret: app.secret,
    };
    expect(outcome(await postern.request('/oauth/token', { form }))).toBe('200');
  });

  test('unsigned-request-object, request-uri-unsigned: rejected as unsupported', async () => {
    expect(responseOf(await open({ request: new UnsecuredJWT({}).encode() })).error).toBe(
      'request_not_supported',
    );
    expect(responseOf(await open({ request_uri: 'https://app.test/request' })).error).toBe(
      'request_uri_not_supported',
    );
  });

  test('claims-essential: the claim is given where it was asked for', async () => {
    const { id, userinfo, scope } = await flow({
      claims: JSON.stringify({
        userinfo: { name: { essential: true } },
        id_token: { email: null },
      }),
    });
    expect([scope, userinfo.name, userinfo.email, id.name, id.email]).toEqual([
      'openid',
      'Ada Example',
      undefined,
      undefined,
      user.email,
    ]);
  });

  test('refresh-token: with offline_access and prompt=consent, for the owning client only', async () => {
    const { refresh_token, id } = await finish(
      await (await open({ scope: 'openid offline_access', prompt: 'consent' })).approve(),
    );
    expect(outcome(await (await postern.addApp()).refresh(refresh_token))).toBe(
      '400 invalid_grant',
    );
    expect(decodeJwt((await app.refresh(refresh_token)).body.id_token)).toMatchObject({
      iss: id.iss,
      sub: id.sub,
      aud: id.aud,
      auth_time: id.auth_time,
    });
  });

  test('ensure-request-with-valid-pkce-succeeds', async () => {
    expect(outcome(await app.redeem(responseOf(await open(app.pkce.parameters)).code))).toBe('200');
  });
});

test('idtoken-unsigned: an unsigned ID token cannot be registered for', async () => {
  const json = { redirect_uris: ['https://app.test/cb'], id_token_signed_response_alg: 'none' };
  expect(outcome(await postern.request('/oauth/register', { json }))).toBe(
    '400 invalid_client_metadata',
  );
});
