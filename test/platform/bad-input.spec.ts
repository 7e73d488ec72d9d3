import { connect } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import { beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { DEVICE_CODE } from '../kit/app.js';
import { text, value } from '../kit/bad-values.js';
import { basic, encode } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern({
  POSTERN_CLIENT_REGISTRATION: 'open',
  POSTERN_RATE_LIMITS: 'off',
  POSTERN_TRUST_PROXY: 'loopback',
  POSTERN_LOG_LEVEL: 'warn',
});

const latin1 = fc.string({
  unit: fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code)),
});

let app, tokens, registration, cookie, requests;

beforeAll(async () => {
  app = await postern.addApp({
    grantTypes: ['authorization_code', 'refresh_token', 'client_credentials', DEVICE_CODE],
    skipConsent: true,
  });
  const { browser } = await postern.signedIn();
  tokens = await app.tokens(browser);
  const metadata = {
    redirect_uris: ['https://app.test/cb'],
    client_name: 'x',
    scope: 'openid',
    grant_types: ['authorization_code'],
    response_types: ['code'],
    contacts: ['x'],
    logo_uri: '',
    post_logout_redirect_uris: [],
    backchannel_logout_uri: '',
    token_endpoint_auth_method: '',
  };
  registration = (await postern.request('/oauth/register', { json: metadata })).body;
  cookie = [...browser.cookies].map((pair) => pair.join('=')).join('; ');
  const { csrf_token } = (await browser.open('/account')).fields;
  const consent = (await browser.open(app.url({ prompt: 'consent' }))).fields;
  const client = { client_id: app.id, client_secret: app.secret };
  const authorize = app.parameters({
    nonce: 'n',
    prompt: '',
    max_age: '',
    claims: '',
    login_hint: '',
    id_token_hint: tokens.id_token,
    response_mode: '',
    ui_locales: '',
  });

  // Each starts out valid, so that a change reaches the code behind the first checks.
  requests = {
    authorize: [['GET', 'POST'], '/oauth/authorize', authorize],
    consent: [
      ['POST'],
      '/oauth/authorize/consent',
      { ...consent, decision: 'approve', remember: 'on' },
    ],
    code: [['POST'], '/oauth/token', { ...client, ...app.redemption(await app.code(browser)) }],
    refresh: [
      ['POST'],
      '/oauth/token',
      { ...client, grant_type: 'refresh_token', refresh_token: tokens.refresh_token, scope: '' },
    ],
    credentials: [
      ['POST'],
      '/oauth/token',
      { ...client, grant_type: 'client_credentials', scope: '' },
    ],
    poll: [['POST'], '/oauth/token', { ...client, grant_type: DEVICE_CODE, device_code: 'x' }],
    device: [['POST'], '/oauth/device', { ...client, scope: 'openid' }],
    'device page': [
      ['GET', 'POST'],
      '/device',
      { csrf_token, user_code: 'BBBB-BBBB', decision: '' },
    ],
    introspect: [['POST'], '/oauth/introspect', { ...client, token: tokens.access_token }],
    revoke: [['POST'], '/oauth/revoke', { ...client, token: 'x' }],
    userinfo: [['GET', 'POST'], '/oauth/userinfo', { access_token: tokens.access_token }],
    register: [['POST'], '/oauth/register', metadata],
    update: [
      ['PUT'],
      `/oauth/register/${registration.client_id}`,
      { ...metadata, client_id: registration.client_id },
    ],
    logout: [
      ['GET', 'POST'],
      '/oauth/logout',
      {
        id_token_hint: '',
        client_id: app.id,
        post_logout_redirect_uri: 'https://app.test/',
        state: 's',
      },
    ],
    'sign-in': [
      ['GET', 'POST'],
      '/login',
      {
        csrf_token,
        username: 'x',
        password: '',
        return_to: '/',
        app: '',
        login_hint: '',
        again: '1',
      },
    ],
  };
});

/** Writes the bytes as they are, which `fetch` would refuse to. Returns the status. */
async function raw(method, target, headers, body = '') {
  const content = Buffer.from(body);
  const lines = Object.entries({
    host: 'localhost',
    connection: 'close',
    'content-length': content.length,
    ...headers,
  }).map(([name, line]) => `${name}: ${String(line)}\r\n`);
  const socket = connect(postern.port, '127.0.0.1');
  socket.write(
    Buffer.concat([
      Buffer.from(`${method} ${target} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1'),
      content,
    ]),
  );
  return Number((await readText(socket)).split(' ', 2)[1]);
}

function send([, path], method, fields, { asJson = false, suffix = '', headers = {} } = {}) {
  const all = {
    cookie,
    ...(method === 'PUT' && { authorization: `Bearer ${registration.registration_access_token}` }),
  };
  if (asJson && method !== 'GET')
    return raw(
      method,
      path,
      { ...all, 'content-type': 'application/json', ...headers },
      JSON.stringify(fields),
    );
  const flat = Object.entries(fields).map(([name, field]) => [
    name,
    Array.isArray(field)
      ? field.map((item) => (typeof item === 'string' ? item : JSON.stringify(item)))
      : typeof field === 'object'
        ? JSON.stringify(field)
        : field,
  ]);
  const form = encode(Object.fromEntries(flat)).toString() + suffix;
  return method === 'GET'
    ? raw(method, `${path}?${form}`, { ...all, ...headers })
    : raw(
        method,
        path,
        { ...all, 'content-type': 'application/x-www-form-urlencoded', ...headers },
        form,
      );
}

const NAMES = [
  'authorize',
  'consent',
  'code',
  'refresh',
  'credentials',
  'poll',
  'device',
  'device page',
  'introspect',
  'revoke',
  'userinfo',
  'register',
  'update',
  'logout',
  'sign-in',
];

test.each(NAMES)('no query, form or JSON body gets a 5xx from %s', async (name) => {
  const [methods, , fields] = requests[name];
  const field = fc.constantFrom(...Object.keys(fields));
  const escape = fc
    .tuple(
      field,
      fc.constantFrom('=%', '=%zz', '=%ff%fe', '=%ed%a0%80', '[]=1', '[a]=1', '', '&&='),
    )
    .map(([key, rest]) => [key, `&${String(key)}${rest}`]);
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...methods),
      fc.dictionary(field, value, { minKeys: 1, maxKeys: 2 }),
      fc.boolean(),
      fc.option(escape, { freq: 2 }),
      async (method, changes, asJson, broken) => {
        const changed =
          broken && !asJson ? { ...fields, [broken[0]]: undefined } : { ...fields, ...changes };
        expect(
          await send(requests[name], method, changed, { asJson, suffix: broken?.[1] }),
        ).toBeLessThan(500);
      },
    ),
  );
});

test('no header gets a 5xx', async () => {
  const name = fc.constantFrom(
    'authorization',
    'cookie',
    'content-type',
    'content-encoding',
    'accept',
    'origin',
    'host',
    'user-agent',
    'x-forwarded-for',
    'access-control-request-headers',
  );
  const start = fc.constantFrom(
    '',
    'Basic ',
    'Bearer ',
    'Bearer postern_at_',
    'Bearer postern_ak_',
    'postern_session=',
    'postern_session=%',
    'application/json;',
  );
  const line = fc.oneof(
    fc.tuple(start, fc.oneof(latin1, fc.base64String())).map((parts) => parts.join('')),
    fc.tuple(text, text).map((pair) => basic(...pair).authorization),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...NAMES),
      fc.boolean(),
      name,
      line,
      async (request, preflight, header, content) => {
        const [methods, , fields] = requests[request];
        expect(
          await send(requests[request], preflight ? 'OPTIONS' : methods.at(-1), fields, {
            headers: { [header]: content.replace(/[\r\n]/g, '') },
          }),
        ).toBeLessThan(500);
      },
    ),
    { numRuns: 600 },
  );
});

test('no path gets a 5xx', async () => {
  const start = fc.constantFrom(
    '/',
    '/oauth/',
    '/oauth/register/',
    '/.well-known/',
    '/assets/',
    '/api/admin/users/',
  );
  const rest = fc.oneof(
    fc.constantFrom('%', '%00', '%ff', '..%2f..%2fpackage.json', 'x'.repeat(900)),
    text.map((part) => encodeURIComponent(part.toWellFormed())),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom('GET', 'POST', 'DELETE', 'HEAD', 'TRACE'),
      start,
      rest,
      async (method, ...parts) => {
        expect(await raw(method, parts.join(''), { authorization: 'Bearer x' })).toBeLessThan(500);
      },
    ),
  );
});
