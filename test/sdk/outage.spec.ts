import { afterAll, beforeAll, expect, jest, test } from '@jest/globals';
import { login, session } from '../../src/sdk/index.js';
import { listen } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { GuardedApp, later, makeRenewalDue, outcome } from './kit/guarded-app.js';

const UNAVAILABLE = [503, { code: 'unavailable', error: expect.any(String) }];

const postern = usePostern();
const warnings = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
let app, bearer, key;

function defineRoutes(routes, settings) {
  routes.use(login(settings));
  routes.use('/local', session({ ...settings, accessKey: true }));
  routes.use('/live', session({ ...settings, enableBlacklist: true }));
}

async function appWith(changes) {
  const other = await GuardedApp.at();
  return other.serve((routes) => defineRoutes(routes, { ...app.settings, ...changes }));
}

beforeAll(async () => {
  app = await (await GuardedApp.registeredAt(postern)).serve(defineRoutes);
  bearer = await app.tokenOf(postern.owner);
  ({ key } = await app.keyOf(postern.owner));
});

afterAll(() => warnings.mockRestore());

test('a wrong client secret is a 503, and the operator is told why', async () => {
  const other = await appWith({ clientSecret: 'postern_cs_wrong' });
  expect(outcome(await other.request('/local', { bearer: key }))).toEqual(UNAVAILABLE);
  expect(warnings).toHaveBeenLastCalledWith(expect.stringMatching(/its id and/), 'PosternWarning');
});

test('a server that calls itself by another name is not believed', async () => {
  const other = await appWith({ issuer: `http://127.0.0.1:${postern.port}` });
  expect(outcome(await other.request('/local', { bearer }))).toEqual(UNAVAILABLE);
});

test.each([
  ['an error', (response) => response.writeHead(502).end('Bad gateway')],
  ['a page', (response) => response.end('<html>')],
  ['a redirect', (response) => response.writeHead(302, { location: '/elsewhere' }).end()],
  ['nothing at all', () => {}],
])('an issuer that answers with %s is a 503', async (_what, answer) => {
  const issuer = await listen((_request, response) => answer(response));
  const other = await appWith({ issuer: issuer.url });
  expect(outcome(await other.request('/local', { bearer }))).toEqual(UNAVAILABLE);
  expect(issuer.requests).toHaveLength(1);
  await issuer.close();
});

test('while Postern is away, only the checks that need it fail, and they fail closed', async () => {
  const [staying, leaving] = [await app.signedIn(postern.owner), await app.signedIn(postern.owner)];
  expect((await app.userOf('/local', { bearer })).role).toBe('owner');
  await postern.stop();

  expect((await app.userOf('/local', { bearer })).role).toBe('owner');
  expect(outcome(await app.request('/local'))).toEqual([200, {}]);
  expect(outcome(await app.request('/live', { bearer }))).toEqual(UNAVAILABLE);
  expect(outcome(await app.request('/local', { bearer: key }))).toEqual(UNAVAILABLE);
  expect(outcome(await app.request('/local', { bearer: 'postern_at_x' }))).toEqual(UNAVAILABLE);
  expect(outcome(await later(301, () => app.request('/local', { bearer })))).toEqual(UNAVAILABLE);

  makeRenewalDue(staying);
  expect((await staying.request('/local')).body.user.role).toBe('owner');
  staying.cookies.set('login_token', 'expired');
  expect(outcome(await staying.request('/local'))).toEqual(UNAVAILABLE);
  expect((await staying.request('/public')).status).toBe(200);

  expect((await (await leaving.open('/auth/logout')).submit()).status).toBe(503);
  expect([...leaving.cookies.keys()]).toEqual([]);

  await postern.start([]);
  expect((await staying.request('/live')).body.user.role).toBe('owner');
  expect(JSON.stringify(warnings.mock.calls)).not.toMatch(/postern_(cs|rt|at|ak)_|eyJ/);
});

test('an app that first asked while Postern was away recovers by itself', async () => {
  let isUp = false;
  const { body: metadata } = await postern.request('/.well-known/openid-configuration');
  const issuer = await listen((_request, response) => {
    response.writeHead(isUp ? 200 : 503).end(JSON.stringify({ ...metadata, issuer: issuer.url }));
  });
  const other = await appWith({ issuer: issuer.url });
  expect((await other.request('/auth/login')).status).toBe(503);
  isUp = true;
  expect((await other.request('/auth/login')).status).toBe(303);
  // Signed by a key that this issuer lists, but in the name of another issuer.
  expect(await other.userOf('/local', { bearer })).toBeUndefined();
  await issuer.close();
});
