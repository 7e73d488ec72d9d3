import { beforeAll, expect, test } from '@jest/globals';
import { App, DEVICE_CODE } from '../kit/app.js';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();
const MINIMAL = { redirect_uris: ['https://app.test/cb'] };
const DEFAULT_SCOPE = 'openid profile email address phone offline_access profile:read';

let initial;

beforeAll(async () => {
  initial = (await postern.admin('POST', '/registration-tokens', {})).token;
});

const register = (metadata, bearer = initial) =>
  postern.request('/oauth/register', { bearer, json: { ...MINIMAL, ...metadata } });
const appOf = (body) =>
  new App(postern, {
    id: body.client_id,
    secret: body.client_secret,
    redirectUris: body.redirect_uris,
  });
const manage = (body, method, json, bearer = body.registration_access_token) =>
  postern.request(body.registration_client_uri, { method, json, bearer });

test('by default it needs an initial access token that is unspent and not withdrawn', async () => {
  const anonymous = await postern.request('/oauth/register', { json: MINIMAL });
  expect([anonymous.status, anonymous.headers.get('www-authenticate')]).toEqual([
    401,
    'Bearer realm="Postern"',
  ]);
  expect(outcome(await register({}, 'guess'))).toBe('401 invalid_token');

  const once = await postern.admin('POST', '/registration-tokens', { uses: 1 });
  expect((await register({ redirect_uris: [] }, once.token)).status).toBe(400);
  const replies = await Promise.all([1, 2, 3, 4].map(() => register({}, once.token)));
  expect(replies.filter(({ status }) => status === 201)).toHaveLength(1);

  const withdrawn = await postern.admin('POST', '/registration-tokens', {});
  await postern.admin('DELETE', `/registration-tokens/${withdrawn.id}`);
  expect((await register({}, withdrawn.token)).status).toBe(401);
});

test('the reply has the defaults and no null; unknown members, and those of admins, are ignored', async () => {
  const { status, body } = await register({
    resource: 'https://m.test',
    client_id: 'chosen',
    skipConsent: true,
    logo_uri: null,
    client_uri: 'https://app.test',
  });
  expect([status, body]).toEqual([
    201,
    {
      ...MINIMAL,
      client_id: expect.stringMatching(/^[\da-f-]{36}$/),
      client_secret: expect.any(String),
      client_name: 'Unnamed app',
      client_uri: 'https://app.test',
      client_id_issued_at: expect.any(Number),
      client_secret_expires_at: 0,
      token_endpoint_auth_method: 'client_secret_basic',
      grant_types: ['authorization_code'],
      response_types: ['code'],
      scope: DEFAULT_SCOPE,
      post_logout_redirect_uris: [],
      id_token_signed_response_alg: 'RS256',
      subject_type: 'public',
      require_pushed_authorization_requests: false,
      require_signed_request_object: false,
      dpop_bound_access_tokens: false,
      registration_access_token: expect.any(String),
      registration_client_uri: postern.url(`/oauth/register/${body.client_id}`),
    },
  ]);
  expect((await postern.owner.open(appOf(body).url())).text).toContain(
    'No admin has checked this app',
  );
});

test('a native client keeps its addresses and the grant types that Postern has', async () => {
  const redirect_uris = [
    'http://127.0.0.1:33418',
    'http://localhost/',
    'https://editor.test/redirect',
    'vscode://editor.example/cb',
  ];
  const { body } = await register({
    redirect_uris,
    token_endpoint_auth_method: 'none',
    grant_types: ['implicit', 'authorization_code', 'refresh_token', DEVICE_CODE],
  });
  expect(body).toMatchObject({
    redirect_uris,
    grant_types: ['authorization_code', 'refresh_token', DEVICE_CODE],
  });
  expect(body).not.toHaveProperty('client_secret');
  expect((await appOf(body).tokens(postern.owner)).refresh_token).toBeDefined();
});

test.each([
  ...[
    'javascript:alert(1)',
    'data:text/html,x',
    'file:///x',
    'http://app.test/cb',
    'https://app.test/#x',
    'https://*.app.test/',
    '/cb',
    'localhost:3000/cb',
    'https://a@app.test/',
  ].map((uri) => [{ redirect_uris: [uri] }, 'invalid_redirect_uri']),
  [{ redirect_uris: undefined }, 'invalid_redirect_uri'],
  [{ redirect_uris: 'https://app.test/cb' }, 'invalid_redirect_uri'],
  [{ grant_types: ['password'] }, 'invalid_client_metadata'],
  [{ response_types: ['token'] }, 'invalid_client_metadata'],
  [{ token_endpoint_auth_method: 'tls_client_auth' }, 'invalid_client_metadata'],
  [
    { token_endpoint_auth_method: 'none', grant_types: ['client_credentials'] },
    'invalid_client_metadata',
  ],
  [{ client_name: 7 }, 'invalid_client_metadata'],
  [{ logo_uri: 'javascript:alert(1)' }, 'invalid_client_metadata'],
  [{ scope: 'write:admin' }, 'invalid_client_metadata'],
])('%j is %s', async (metadata, error) => {
  expect(outcome(await register(metadata))).toBe(`400 ${error as string}`);
});

test('a client reads, replaces and deletes its registration, with its own token only', async () => {
  const [{ body }, other] = [
    await register({ client_name: 'Before', client_uri: 'https://app.test' }),
    (await register()).body,
  ];
  const { client_secret, ...stored } = body;
  expect((await manage(body, 'GET')).body).toEqual(stored);
  for (const bearer of [other.registration_access_token, initial, client_secret]) {
    for (const method of ['GET', 'PUT', 'DELETE'])
      expect((await manage(body, method, undefined, bearer)).status).toBe(401);
  }

  const update = {
    client_id: body.client_id,
    client_name: 'After',
    redirect_uris: ['https://app.test/new'],
    scope: 'openid write:admin read:user',
  };
  for (const fault of [
    { client_id: other.client_id },
    { client_secret: 'mine' },
    { token_endpoint_auth_method: 'none' },
  ]) {
    expect(outcome(await manage(body, 'PUT', { ...update, ...fault }))).toBe(
      '400 invalid_client_metadata',
    );
  }
  const updated = (await manage(body, 'PUT', update)).body;
  expect([updated.client_name, updated.scope, updated.client_uri]).toEqual([
    'After',
    'openid',
    undefined,
  ]);
  const { access_token } = await appOf({ ...updated, client_secret }).tokens(postern.owner);

  expect((await manage(body, 'DELETE')).status).toBe(204);
  expect([
    (await manage(body, 'GET')).status,
    (await postern.userinfo(access_token)).status,
  ]).toEqual([401, 401]);
});

test("the operator's list holds after implication, also when a scope changes later", async () => {
  await postern.admin('POST', '/scopes', {
    name: 'sneaky',
    description: 'Sneak',
    implies: ['write:user'],
  });
  await postern.admin('POST', '/scopes', { name: 'notes', description: 'Take notes' });
  await postern.restart({
    POSTERN_CLIENT_REGISTRATION: 'open',
    POSTERN_REGISTRATION_SCOPES: 'openid,sneaky,notes,write:issue',
  });

  const { body } = await postern.request('/oauth/register', {
    json: { ...MINIMAL, scope: 'openid sneaky notes write:issue email' },
  });
  expect(body.scope).toBe('openid notes write:issue');
  const { access_token } = await appOf(body).tokens(postern.owner, { scope: 'openid notes' });
  await postern.admin('PATCH', '/scopes/notes', { implies: ['read:user'] });
  expect((await postern.request('/api/user', { bearer: access_token })).status).toBe(403);
  expect((await appOf(body).authorize(postern.owner, { scope: 'notes' })).callback.error).toBe(
    'invalid_scope',
  );
});

test('open registration has a rate limit', async () => {
  const statuses = [];
  for (let count = 0; count < 101; count++)
    statuses.push((await postern.request('/oauth/register', { json: MINIMAL })).status);
  expect([statuses[0], statuses.at(-1)]).toEqual([201, 429]);
});
