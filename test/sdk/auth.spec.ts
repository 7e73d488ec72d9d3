import { beforeAll, expect, test } from '@jest/globals';
import { auth, session, signUrl } from '../../src/sdk/index.js';
import { usePostern } from '../kit/postern.js';
import { GuardedApp, outcome, SCOPES } from './kit/guarded-app.js';

const forbidden = (error) => [403, { code: 'forbidden', error }];
const NO_USER = [401, { code: 'forbidden', error: 'not authorized' }];
const NO_PERMISSION = forbidden('no permission');
const PASSES = [200, { user: expect.anything() }];

const ownPermissions = {
  getPermissionsByRole: async (role) => ({
    permissions: role === 'member' ? [{ name: 'wiki:read' }] : [],
  }),
};

const RULES = {
  anyone: {},
  admin: { roles: ['admin'] },
  staff: { roles: ['owner', 'editor'] },
  nobody: { roles: [] },
  component: { roles: ['component'] },
  edit: { permissions: ['content:write', 'content:delete'] },
  email: { kyc: ['email'] },
  reviewed: { kyc: ['email', 'identity'] },
  browser: { methods: ['loginToken'] },
  scoped: { scopes: ['read:issue', 'read:package'] },
  issues: { scopeGroup: 'issue' },
  ordered: { roles: ['member'], kyc: ['email'], methods: ['accessKey'], scopes: ['read:issue'] },
  wiki: { permissions: ['wiki:read'], getClient: () => ownPermissions },
  broken: {
    permissions: ['wiki:read'],
    getClient: () => ({ getPermissionsByRole: () => Promise.reject(new Error('Away')) }),
  },
};

const postern = usePostern();
let app, editor, member, owner;

async function caller(roles, marks: string[] = []) {
  const { user, browser } = await postern.signedIn();
  await postern.admin('PUT', `/users/${user.id}/roles`, { roles });
  for (const mark of marks) await postern.admin('PUT', `/users/${user.id}/verifications/${mark}`);
  return { browser, bearer: await app.tokenOf(browser) };
}

async function ask(path, { bearer }, method = 'GET') {
  return outcome(await app.request(path, { bearer, method }));
}

beforeAll(async () => {
  app = await GuardedApp.registeredAt(postern, { scopes: [...SCOPES, 'write:issue'] });
  await app.serve((routes, settings) => {
    routes.use(session({ ...settings, accessKey: true, signedToken: true }));
    for (const [name, rule] of Object.entries(RULES)) routes.use(`/${name}`, auth(rule));
  });
  await postern.admin('POST', '/roles', { name: 'editor', permissions: ['content:write'] });
  editor = await caller(['member', 'editor'], ['email']);
  member = await caller(['member']);
  owner = { bearer: await app.tokenOf(postern.owner) };
});

test('no caller is a 401 with a challenge', async () => {
  const reply = await app.request('/anyone');
  expect(outcome(reply)).toEqual(NO_USER);
  expect(reply.headers.get('www-authenticate')).toBe('Bearer');
  expect(await ask('/anyone', member)).toEqual(PASSES);
});

test('x-user headers make nobody a caller, and add nothing to one', async () => {
  const headers = { 'x-user-did': 'someone', 'x-user-role': 'owner', 'x-user-kyc': '7' };
  const { bearer } = member;
  expect(outcome(await app.request('/staff', { headers }))).toEqual(NO_USER);
  expect(outcome(await app.request('/staff', { headers, bearer }))).toEqual(NO_PERMISSION);
  expect((await app.request('/email', { headers, bearer })).status).toBe(403);
});

test('any listed role will do, custom ones too, and no role stands in for another', async () => {
  expect(await ask('/staff', editor)).toEqual(PASSES);
  expect(await ask('/staff', owner)).toEqual(PASSES);
  expect(await ask('/staff', member)).toEqual(NO_PERMISSION);
  expect(await ask('/admin', owner)).toEqual(NO_PERMISSION);
  expect(await ask('/nobody', owner)).toEqual(NO_PERMISSION);
});

test('any listed permission will do, and the owner has them all', async () => {
  expect(await ask('/edit', editor)).toEqual(PASSES);
  expect(await ask('/edit', owner)).toEqual(PASSES);
  expect(await ask('/edit', member)).toEqual(NO_PERMISSION);
});

test('every listed KYC mark is needed, and is read from the verified token', async () => {
  expect(await ask('/email', editor)).toEqual(PASSES);
  expect(await ask('/email', member)).toEqual(forbidden('kyc required'));
  expect(await ask('/reviewed', editor)).toEqual(forbidden('kyc required'));
  expect(await ask('/reviewed', await caller([], ['email', 'identity']))).toEqual(PASSES);
});

test('a method that is not listed is refused', async () => {
  const { key } = await app.keyOf(member.browser);
  expect(await ask('/browser', member)).toEqual(PASSES);
  expect(await ask('/browser', { bearer: key })).toEqual(forbidden('auth method not allowed'));
});

test('any listed scope will do, and writing includes reading', async () => {
  const bearer = await app.tokenOf(member.browser, ['write:issue']);
  expect(await ask('/scoped', { bearer })).toEqual(PASSES);
  const reply = await app.request('/scoped', { bearer: owner.bearer });
  expect(outcome(reply)).toEqual(forbidden('insufficient scope'));
  expect(reply.headers.get('www-authenticate')).toBe(
    'Bearer error="insufficient_scope", scope="read:issue read:package"',
  );
});

test('a route group needs read: for GET and HEAD, and write: for the rest', async () => {
  const statuses = async (scope) => {
    const bearer = await app.tokenOf(member.browser, [scope]);
    const methods = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];
    return Promise.all(
      methods.map(async (method) => (await ask('/issues', { bearer }, method))[0]),
    );
  };
  expect(await statuses('read:issue')).toEqual([200, 200, 403, 403, 403, 403]);
  expect(await statuses('write:issue')).toEqual(Array(6).fill(200));
  expect(await statuses('openid')).toEqual(Array(6).fill(403));
});

test('the checks run in order: role, KYC, method, scope', async () => {
  const { key } = await app.keyOf(editor.browser);
  expect(await ask('/ordered', await caller(['guest']))).toEqual(NO_PERMISSION);
  expect(await ask('/ordered', member)).toEqual(forbidden('kyc required'));
  expect(await ask('/ordered', editor)).toEqual(forbidden('auth method not allowed'));
  expect(await ask('/ordered', { bearer: key })).toEqual(forbidden('insufficient scope'));
});

test('a component has its role, and no permission or scope', async () => {
  const signed = async (path) => ask(await signUrl(path, app.settings), {});
  expect(await signed('/component')).toEqual(PASSES);
  expect(await signed('/edit')).toEqual(NO_PERMISSION);
  expect(await signed('/issues')).toEqual(forbidden('insufficient scope'));
  expect(await ask('/component', owner)).toEqual(NO_PERMISSION);
});

test('getClient replaces the source of permissions, and its failure is a 503', async () => {
  expect(await ask('/wiki', editor)).toEqual(PASSES);
  expect(await ask('/wiki', await caller(['editor']))).toEqual(NO_PERMISSION);
  expect((await ask('/broken', owner))[0]).toBe(503);
});
