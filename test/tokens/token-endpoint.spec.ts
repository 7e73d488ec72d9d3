import { beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { App } from '../kit/app.js';
import { basic, outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();
const GRANT = { grant_type: 'client_credentials' };
const SERVICE = {
  grantTypes: ['client_credentials'],
  scopes: ['openid', 'write:issue', 'read:user'],
};

let service;

beforeAll(async () => {
  service = await postern.addApp({ ...SERVICE, id: 'svc+a@b' });
});

const token = (options) => postern.request('/oauth/token', options);

describe('client authentication', () => {
  test('a secret works by Basic, encoded or raw, and in a form or JSON body', async () => {
    const inBody = { ...GRANT, client_id: service.id, client_secret: service.secret };
    for (const options of [
      { form: GRANT, headers: basic(service.id, service.secret) },
      {
        form: GRANT,
        headers: basic(encodeURIComponent(service.id), service.secret.replaceAll('_', '%5F')),
      },
      { form: { ...GRANT, client_id: service.id }, headers: basic(service.id, service.secret) },
      { form: inBody },
      { json: { ...inBody, scope: null, unknown: { a: [1] } } },
      {
        body: `\uFEFF${JSON.stringify(inBody)}`,
        headers: { 'content-type': 'Application/JSON; charset=UTF-8' },
      },
    ]) {
      expect(outcome(await token(options))).toBe('200');
    }
  });

  test('a public client may send an empty secret, in either place, but no other', async () => {
    const app = await postern.addApp({ confidential: false });
    const redemption = async () => app.redemption(await app.code(postern.owner));
    expect(outcome(await token({ form: await redemption(), headers: basic(app.id) }))).toBe('200');
    expect(
      outcome(
        await token({ form: { ...(await redemption()), client_id: app.id, client_secret: '' } }),
      ),
    ).toBe('200');
    expect(
      outcome(await token({ form: await redemption(), headers: basic(app.id, 'guess') })),
    ).toBe('401 invalid_client');
  });

  test('bad Basic credentials get invalid_client with a challenge', async () => {
    for (const headers of [
      basic(service.id, 'wrong'),
      basic(service.id),
      basic('nobody', 'x'),
      basic('%zz', '%'),
      basic('a\0', 'b'),
      { authorization: 'Basic !' },
      {},
    ]) {
      const reply = await token({ form: GRANT, headers });
      expect([outcome(reply), reply.headers.get('www-authenticate')]).toEqual([
        '401 invalid_client',
        'Basic realm="Postern"',
      ]);
    }
  });

  test('credentials that disagree are refused', async () => {
    for (const more of [{ client_id: 'another' }, { client_secret: 'another' }])
      expect(outcome(await service.post('/oauth/token', { ...GRANT, ...more }))).toBe(
        '400 invalid_request',
      );
  });

  test('failures spend no code and hold nobody up', async () => {
    const app = await postern.addApp();
    const code = await app.code(postern.owner);
    for (let count = 0; count < 30; count++)
      await token({ form: app.redemption(code), headers: basic(app.id, 'wrong') });
    expect(outcome(await app.redeem(code))).toBe('200');
  });
});

test.each([
  ['no grant type', { form: {} }, '400 invalid_request'],
  ['the password grant', { form: { grant_type: 'password' } }, '400 unsupported_grant_type'],
  [
    'a grant type that the client lacks',
    { form: { grant_type: 'refresh_token' } },
    '400 unauthorized_client',
  ],
  ['a repeated parameter', { form: { ...GRANT, scope: ['a', 'b'] } }, '400 invalid_request'],
  ['a number for a text', { json: { ...GRANT, scope: 1 } }, '400 invalid_request'],
  ['a list for a body', { json: [] }, '400 invalid_request'],
  [
    'broken JSON',
    { body: '{', headers: { 'content-type': 'application/json' } },
    '400 invalid_request',
  ],
  [
    'deep JSON',
    {
      body: '['.repeat(20_000) + ']'.repeat(20_000),
      headers: { 'content-type': 'application/json' },
    },
    '400 invalid_request',
  ],
  ['another media type', { body: 'grant_type=client_credentials' }, '400 invalid_request'],
  ['a body past the limit', { form: { ...GRANT, pad: 'x'.repeat(65_536) } }, '413 invalid_request'],
  ['GET', {}, '405 invalid_request'],
])('%s is answered in the form of RFC 6749', async (_, options, expected) => {
  const reply = await token({
    ...options,
    headers: { ...basic(service.id, service.secret), ...options.headers },
  });
  expect([outcome(reply), Object.keys(reply.body)]).toEqual([
    expected,
    ['error', 'error_description'],
  ]);
});

describe('client credentials', () => {
  test('give a token for the client itself, with no refresh or ID token', async () => {
    const { body } = await service.ownToken();
    expect(body).toEqual({
      access_token: expect.any(String),
      token_type: 'Bearer',
      expires_in: 3600,
      scope: 'write:issue read:user',
    });
    expect(decodeJwt(body.access_token)).toMatchObject({
      sub: service.id,
      client_id: service.id,
      aud: postern.issuer,
    });
    expect((await postern.userinfo(body.access_token)).status).toBe(403);
    expect((await postern.request('/api/user', { bearer: body.access_token })).status).toBe(403);
  });

  test('are limited to its scopes, and to confidential clients', async () => {
    expect((await service.ownToken('read:issue')).body.scope).toBe('read:issue');
    expect(outcome(await service.ownToken('write:user'))).toBe('400 invalid_scope');
    expect(
      (await postern.owner.api('POST', '/api/admin/clients', { ...SERVICE, name: 'Public' })).body
        .errors,
    ).toMatchObject([{ field: 'grantTypes' }]);
  });

  test("do not pass to a new client of the same id, and no client can take a user's id", async () => {
    const old = await postern.addApp(SERVICE);
    const { access_token } = (await old.ownToken()).body;
    await postern.admin('DELETE', `/clients/${old.id}`);
    expect(
      await (await postern.addApp({ ...SERVICE, id: old.id })).introspect(access_token),
    ).toEqual({ active: false });
    const { id } = await postern.addUser();
    expect(
      (
        await postern.owner.api('POST', '/api/admin/clients', {
          ...SERVICE,
          name: 'Twin',
          confidential: true,
          id,
        })
      ).status,
    ).toBe(409);
  });
});

describe.each(['jwt', 'opaque'])('%s access tokens', (tokenFormat) => {
  let app;

  beforeAll(async () => {
    app = await postern.addApp({
      tokenFormat,
      grantTypes: ['authorization_code', 'refresh_token', 'client_credentials'],
    });
  });

  const revoke = (value, by = app) =>
    by.post('/oauth/revoke', { token: value, token_type_hint: 'refresh_token' });

  test('have their form, and introspect for their own client or a resource server', async () => {
    const { user, browser } = await postern.signedIn();
    const { access_token, refresh_token, id_token } = await app.tokens(browser);
    expect(access_token).toMatch(tokenFormat === 'jwt' ? /^eyJ.+\..+\..+$/ : /^postern_at_[\w-]+$/);
    const description = await app.introspect(access_token);
    expect(description).toMatchObject({
      active: true,
      token_type: 'Bearer',
      scope: 'openid',
      sub: user.id,
      username: user.username,
      client_id: app.id,
      iss: postern.issuer,
    });

    const other = await postern.addApp();
    expect(await other.introspect(access_token)).toEqual({ active: false });
    await other.update({ resourceServer: true });
    expect(await other.introspect(access_token)).toEqual(description);
    for (const notAccess of [refresh_token, id_token, 'nonsense'])
      expect(await other.introspect(notAccess)).toEqual({ active: false });
  });

  test('can be revoked alone, which leaves the grant', async () => {
    const first = await app.tokens(postern.owner);
    const own = (await app.ownToken()).body;
    for (const { access_token } of [first, own, first]) {
      expect(await revoke(access_token)).toMatchObject({ status: 200, text: '' });
      expect(await app.introspect(access_token)).toEqual({ active: false });
    }
    expect(
      (await postern.userinfo((await app.refresh(first.refresh_token)).body.access_token)).status,
    ).toBe(200);
  });

  test('end with their refresh token, on every replica from the next request', async () => {
    const replica = await postern.replica();
    try {
      const tokens = await app.tokens(postern.owner);
      expect((await replica.userinfo(tokens.access_token)).status).toBe(200);
      await revoke(tokens.refresh_token);
      expect((await replica.userinfo(tokens.access_token)).status).toBe(401);
      expect(outcome(await new App(replica, app).refresh(tokens.refresh_token))).toBe(
        '400 invalid_grant',
      );
    } finally {
      await replica.stop();
    }
  });

  test('cannot be revoked by another client, and an unknown token is no error', async () => {
    const [tokens, other] = [await app.tokens(postern.owner), await postern.addApp()];
    for (const value of [tokens.access_token, tokens.refresh_token]) {
      expect(outcome(await revoke(value, other))).toBe('400 unauthorized_client');
      expect((await app.introspect(value)).active).toBe(true);
    }
    expect(outcome(await revoke('nonsense'))).toBe('200');
  });

  test('are the only thing that userinfo takes, and not from the query', async () => {
    const { access_token, refresh_token, id_token } = await app.tokens(postern.owner);
    for (const bearer of [refresh_token, id_token, access_token.slice(0, -4), '']) {
      expect((await postern.userinfo(bearer)).headers.get('www-authenticate')).toMatch(
        /^Bearer .*error="invalid_token"/,
      );
    }
    const inQuery = await postern.request(`/oauth/userinfo?access_token=${access_token}`);
    expect([inQuery.status, inQuery.headers.get('www-authenticate')]).toEqual([
      401,
      'Bearer realm="Postern"',
    ]);
    expect(
      (await postern.request('/oauth/userinfo', { bearer: access_token, form: { access_token } }))
        .status,
    ).toBe(400);
  });
});

test('introspection needs a confidential client, and revocation a client', async () => {
  const spa = await postern.addApp({ confidential: false });
  expect(outcome(await spa.post('/oauth/introspect', { token: 'x' }))).toBe('401 invalid_client');
  for (const path of ['/oauth/introspect', '/oauth/revoke'])
    expect(outcome(await postern.request(path, { form: { token: 'x' } }))).toBe(
      '401 invalid_client',
    );
});
