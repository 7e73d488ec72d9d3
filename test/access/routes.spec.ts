import { beforeAll, expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

let operations, callers;

beforeAll(async () => {
  const { paths } = (await postern.request('/openapi.json')).body;
  operations = Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({
      ...operation,
      path,
      method: method.toUpperCase(),
      access: operation['x-access'],
    })),
  );
  const app = await postern.addApp({ scopes: ['openid', 'write:user', 'write:admin'] });
  callers = { anonymous: { send: (path, options) => postern.request(path, options) } };
  for (const role of ['member', 'admin']) {
    const { browser } = await postern.signedIn({ roles: [role] });
    callers[`${role} by session`] = { role, send: (path, { method }) => browser.api(method, path) };
    for (const scopes of [
      ['openid'],
      ['read:user', 'read:admin'],
      ['write:user'],
      ['write:user', 'write:admin'],
    ]) {
      const token = (await app.tokens(browser, { scope: scopes.join(' ') })).access_token;
      const { key } = (await browser.api('POST', '/api/user/access-keys', { name: 'walk', scopes }))
        .body;
      for (const [kind, bearer] of Object.entries({ token, key })) {
        callers[`${role} by ${kind} with ${scopes.join(' ')}`] = {
          role,
          scopes,
          send: (path, options) => postern.request(path, { ...options, bearer }),
        };
      }
    }
  }
});

/** What the document promises this caller: 401, the kind of thing that is missing, or a way in. */
function declaredAnswer({ access, security }, { role, scopes }) {
  if (!role) return 401;
  if (access.permissions && role !== 'admin') return 'permissions';
  if (access.clientOnly) return 'methods';
  if (!scopes) return 'in';
  const opening = security.flatMap(({ oauth = [] }) => oauth);
  if (opening.length === 0) return 'methods';
  return opening.some(
    (scope) => scopes.includes(scope) || scopes.includes(scope.replace('read:', 'write:')),
  )
    ? 'in'
    : 'scopes';
}

test('every route of the API gives every kind of caller the declared answer', async () => {
  const guarded = operations.filter(({ access }) => !access.public);
  expect(guarded.length).toBeGreaterThan(70);
  for (const operation of guarded) {
    for (const [name, caller] of Object.entries(callers)) {
      // A made-up id and no body: whoever gets in changes little.
      const { status, body } = await caller.send(operation.path.replace(/\{\w+\}/g, '0'), {
        method: operation.method,
      });
      const missing = operation.path.startsWith('/v1/')
        ? body.error?.details.missing
        : body?.missing;
      const answer = status === 401 ? 401 : status === 403 ? Object.keys(missing)[0] : 'in';
      const where = `${operation.operationId} for ${name}`;
      expect([where, answer]).toEqual([where, declaredAnswer(operation, caller)]);
      expect([where, Object.keys(operation.responses)]).toEqual([
        where,
        expect.arrayContaining([String(status)]),
      ]);
    }
  }
}, 180_000);

test('under /api only downloads and wallet sign-in are public, and under /api/admin everything takes a permission and an admin scope', () => {
  const under = (prefix) => operations.filter(({ path }) => path.startsWith(prefix));
  expect(
    under('/api/')
      .filter(({ access, path }) => access.public && !path.startsWith('/api/did/login/'))
      .map(({ operationId }) => operationId),
  ).toEqual(['downloadFile', 'getImageSize']);
  for (const { path, method, access, security } of under('/api/admin/')) {
    const level = method === 'GET' ? 'read' : 'write';
    expect([path, access.permissions, security[0]]).toEqual([
      path,
      [expect.stringMatching(`:${level}$`)],
      { oauth: [`${level}:admin`] },
    ]);
  }
});

test('every public route gives every caller an answer that it declares', async () => {
  for (const { path, method, responses } of operations.filter(({ access }) => access.public)) {
    for (const name of [
      'anonymous',
      'member by token with write:user',
      'admin by token with openid',
    ]) {
      const { status } = await callers[name].send(path.replace('{id}', '0'), { method });
      expect([method, path, Object.keys(responses)]).toEqual([
        method,
        path,
        expect.arrayContaining([String(status)]),
      ]);
    }
  }
});

test.each([
  ['/account', 200],
  ['/admin', 403],
  ['/admin/try-sign-in/callback', 403],
])(
  'the page %s sends a stranger to sign in, gives a member %i, and takes no token',
  async (path, forMember) => {
    const get = (name) => callers[name].send(path, { method: 'GET' });
    expect((await get('anonymous')).headers.get('location')).toContain('/login?return_to=');
    expect((await get('member by session')).status).toBe(forMember);
    expect((await get('admin by token with write:user write:admin')).status).toBe(403);
  },
);

test('a write by session must come from the issuer, and a bad Bearer never falls back to the cookie', async () => {
  for (const headers of [{}, { origin: 'https://app.test' }, { origin: 'null' }]) {
    expect(
      (await postern.owner.request('/api/user', { method: 'PATCH', json: { name: 'x' }, headers }))
        .status,
    ).toBe(403);
  }
  for (const bearer of ['nonsense', 'postern_ak_nonsense', ''])
    expect((await postern.owner.request('/api/user', { bearer })).status).toBe(401);
});
