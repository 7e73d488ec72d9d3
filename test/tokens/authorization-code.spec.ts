import { createHash } from 'node:crypto';
import { beforeAll, expect, test } from '@jest/globals';
import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose';
import { pkce } from '../kit/app.js';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();
const NO_PKCE = { code_challenge: undefined, code_challenge_method: undefined };

let app;

beforeAll(async () => {
  app = await postern.addApp();
});

test('the tokens are an RFC 9068 JWT and an ID token that jose verifies', async () => {
  const { user, browser } = await postern.signedIn();
  const reply = await app.redeem(await app.code(browser, { nonce: 'the-nonce' }));
  const { access_token, id_token } = reply.body;
  expect(reply.body).toEqual({
    access_token,
    id_token,
    refresh_token: expect.any(String),
    token_type: 'Bearer',
    expires_in: 3600,
    scope: 'openid',
  });
  expect(reply.headers.get('cache-control')).toBe('no-store');

  const keys = createLocalJWKSet((await postern.request('/.well-known/jwks.json')).body);
  const { issuer } = postern;
  const access = (
    await jwtVerify(access_token, keys, {
      issuer,
      audience: issuer,
      typ: 'at+jwt',
      algorithms: ['RS256'],
      requiredClaims: ['jti'],
    })
  ).payload;
  expect(access).toMatchObject({
    sub: user.id,
    client_id: app.id,
    scope: 'openid',
    exp: access.iat + 3600,
  });

  const { payload } = await jwtVerify(id_token, keys, { issuer, audience: app.id });
  expect(payload).toEqual({
    iss: issuer,
    aud: app.id,
    sub: user.id,
    preferred_username: user.username,
    nonce: 'the-nonce',
    iat: expect.any(Number),
    exp: payload.iat + 3600,
    auth_time: expect.any(Number),
    acr: '1',
    amr: ['pwd'],
    sid: expect.any(String),
    at_hash: createHash('sha256')
      .update(access_token)
      .digest()
      .subarray(0, 16)
      .toString('base64url'),
  });
});

test('there is no ID token without openid, and no refresh token without its grant type', async () => {
  const plain = await postern.addApp({ grantTypes: ['authorization_code'] });
  const tokens = await plain.tokens(postern.owner, { scope: 'email offline_access' });
  expect(tokens).toEqual({
    access_token: expect.any(String),
    token_type: 'Bearer',
    expires_in: 3600,
    scope: 'email',
  });
});

test('a code used twice ends the tokens it issued, even after they were refreshed', async () => {
  const code = await app.code(postern.owner);
  const first = (await app.redeem(code)).body;
  const second = (await app.refresh(first.refresh_token)).body;
  const unrelated = await app.tokens(postern.owner);

  expect(outcome(await app.redeem(code))).toBe('400 invalid_grant');
  for (const { access_token } of [first, second])
    expect((await postern.userinfo(access_token)).status).toBe(401);
  expect(outcome(await app.refresh(second.refresh_token))).toBe('400 invalid_grant');
  expect((await postern.userinfo(unrelated.access_token)).status).toBe(200);
});

test('30 simultaneous redemptions, on two replicas, issue tokens once', async () => {
  const replica = await postern.replica();
  try {
    for (let round = 0; round < 3; round++) {
      const form = {
        ...app.redemption(await app.code(postern.owner)),
        client_id: app.id,
        client_secret: app.secret,
      };
      const replies = await Promise.all(
        Array.from({ length: 30 }, (_, index) =>
          [postern, replica][index % 2].request('/oauth/token', { form }),
        ),
      );
      expect(replies.map(outcome).toSorted((a, b) => a.localeCompare(b))).toEqual([
        '200',
        ...Array.from({ length: 29 }, () => '400 invalid_grant'),
      ]);
    }
  } finally {
    await replica.stop();
  }
});

test.each([
  ['a wrong verifier', { code_verifier: pkce().verifier }, 'does not match'],
  ['no verifier', { code_verifier: undefined }, 'is missing'],
  ['a short verifier', { code_verifier: 'short' }, '43 to 128'],
  ['another redirect URI', { redirect_uri: 'https://app.test/other' }, 'redirect_uri must be'],
])('%s is refused, and costs the real client nothing', async (_, overrides, cause) => {
  const code = await app.code(postern.owner);
  expect((await app.redeem(code, overrides)).body).toEqual({
    error: 'invalid_grant',
    error_description: expect.stringContaining(cause),
  });
  expect(outcome(await app.redeem(code))).toBe('200');
});

test('another client can neither redeem a code nor end its tokens', async () => {
  const [code, other] = [await app.code(postern.owner), await postern.addApp()];
  expect(outcome(await other.post('/oauth/token', app.redemption(code)))).toBe('400 invalid_grant');
  const { access_token } = (await app.redeem(code)).body;
  expect(outcome(await other.post('/oauth/token', app.redemption(code)))).toBe('400 invalid_grant');
  expect((await postern.userinfo(access_token)).status).toBe(200);
});

test('without PKCE a verifier is refused and the redirect URI is required; with it, that may be left out', async () => {
  const code = await app.code(postern.owner, NO_PKCE);
  expect(outcome(await app.redeem(code))).toBe('400 invalid_grant');
  expect(
    outcome(await app.redeem(code, { code_verifier: undefined, redirect_uri: undefined })),
  ).toBe('400 invalid_grant');
  expect(outcome(await app.redeem(code, { code_verifier: undefined }))).toBe('200');
  expect(
    outcome(await app.redeem(await app.code(postern.owner), { redirect_uri: undefined })),
  ).toBe('200');
});

test('a code lasts ten minutes and a refresh token thirty days, unless the client has its own lifetimes', async () => {
  const own = await postern.addApp({
    codeTtl: 30,
    accessTokenTtl: 40,
    idTokenTtl: 50,
    refreshTokenTtl: 60,
  });
  for (const [client, expected] of [
    [await postern.addApp(), [600, 3600, 3600, 2_592_000]],
    [own, [30, 40, 50, 60]],
  ]) {
    const code = await client.code(postern.owner);
    const [{ seconds }] = await postern.sql(
      `SELECT date_part('epoch', usable_until - created_at) AS seconds FROM grants WHERE client_id = $1`,
      [client.id],
    );
    const tokens = (await client.redeem(code)).body;
    const dated = [
      decodeJwt(tokens.access_token),
      decodeJwt(tokens.id_token),
      await client.introspect(tokens.refresh_token),
    ];
    expect([seconds, ...dated.map(({ exp, iat }) => exp - iat)]).toEqual(expected);
  }
});

test('an expired code or access token is refused', async () => {
  const brief = await postern.addApp({ accessTokenTtl: 1 });
  const { access_token } = await brief.tokens(postern.owner);
  const code = await brief.code(postern.owner);
  await postern.sql(
    'UPDATE grants SET usable_until = now() WHERE client_id = $1 AND generation = 0',
    [brief.id],
  );
  expect((await brief.redeem(code)).body.error_description).toContain('Invalid or expired code');
  await new Promise((resolve) => setTimeout(resolve, 1100));
  expect(outcome(await postern.userinfo(access_token))).toBe('401 invalid_token');
});

test('the database holds no usable secret', async () => {
  const { user, browser } = await postern.signedIn();
  const code = await app.code(browser);
  const tokens = (await app.redeem(code)).body;
  const { key } = (
    await browser.api('POST', '/api/user/access-keys', { name: 'k', scopes: ['read:user'] })
  ).body;
  const { secret } = await postern.admin('POST', '/webhooks', {
    url: 'https://app.test/hook',
    active: false,
  });
  const tables = await postern.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  const dump = JSON.stringify(
    await postern.sql(
      tables.map(({ tablename }) => `SELECT t::text FROM ${tablename} t`).join(' UNION ALL '),
    ),
  );
  const secrets = [
    code,
    key,
    secret,
    app.secret,
    user.password,
    tokens.refresh_token,
    tokens.access_token,
    browser.cookies.get('postern_session'),
    'PRIVATE KEY',
  ];
  expect(
    secrets.filter(
      (text) => dump.includes(text) || dump.includes(Buffer.from(text).toString('hex')),
    ),
  ).toEqual([]);
  expect(dump).toContain('$argon2id$v=19$m=19456,t=2,p=1$');
});
