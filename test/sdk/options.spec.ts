import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import {
  auth,
  csrf,
  login,
  MemoryReplayStore,
  PostgresReplayStore,
  resourceAuth,
  resourceMetadata,
  session,
  signComponentCall,
} from '../../src/sdk/index.js';

const SETTINGS = { issuer: 'https://id.test', clientId: 'app' };
const RESOURCE = { issuer: SETTINGS.issuer, resource: 'https://api.test' };

beforeEach(() => void jest.replaceProperty(process, 'env', {}));
afterEach(() => void jest.restoreAllMocks());

test.each([
  [() => auth({ role: ['admin'] }), /no option "role"/],
  [() => auth({ roles: 'admin' }), /"roles" must be an array/],
  [() => auth(['admin']), /must be an object/],
  [() => auth({ kyc: ['passport'] }), /email, phone, identity/],
  [() => auth({ methods: ['password'] }), /loginToken/],
  [() => auth({ scopes: ['read:a read:b'] }), /scope name/],
  [() => csrf({ verifyToken: true }), /a function/],
  [() => session(), /POSTERN_ISSUER/],
  [() => session({ issuer: SETTINGS.issuer }), /POSTERN_CLIENT_ID/],
  [() => session({ ...SETTINGS, issuer: 'http://id.test' }), /https/],
  [() => session({ ...SETTINGS, strictMode: 'false' }), /true or false/],
  [() => session({ ...SETTINGS, accessKey: true }), /POSTERN_CLIENT_SECRET/],
  [() => session({ ...SETTINGS, enableBlacklist: true }), /POSTERN_CLIENT_SECRET/],
  [() => session({ ...SETTINGS, signedToken: true, appSecret: 'short' }), /32 characters/],
  [() => session({ ...SETTINGS, dpop: 'allowed' }), /POSTERN_APP_URL/],
  [() => resourceMetadata(SETTINGS), /POSTERN_RESOURCE/],
  [() => resourceAuth({ ...RESOURCE, resource: 'https://api.test/#a' }), /https URL/],
  [() => resourceAuth({ ...RESOURCE, resource: 'https://ID.test/' }), /not of Postern/],
  [() => resourceAuth({ ...RESOURCE, scopes: 'read:a' }), /"scopes" must be an array/],
  [() => resourceAuth({ ...RESOURCE, dpop: true }), /off, allowed, required/],
  [() => resourceAuth({ ...RESOURCE, dpopNonce: true }), /POSTERN_APP_SECRET/],
  [() => resourceAuth({ ...RESOURCE, introspect: true }), /POSTERN_CLIENT_SECRET/],
  [() => resourceAuth({ ...RESOURCE, replayStore: {} }), /spend/],
  [() => new MemoryReplayStore({ capacity: 0 }), /"capacity"/],
  [() => new PostgresReplayStore({}), /a pg pool/],
  [() => new PostgresReplayStore({ pool: { query() {} }, table: 'a;b' }), /lower-case name/],
  [() => login(SETTINGS), /POSTERN_APP_URL/],
  [() => login({ ...SETTINGS, appUrl: 'https://app.test/shop' }), /no path/],
  [() => login({ ...SETTINGS, appUrl: 'https://app.test', prefix: 'auth/' }), /"prefix"/],
  [() => signComponentCall('files', SETTINGS), /starts with/],
])('a mistake stops the set-up, and is named (%#)', (setUp, message) => {
  expect(setUp).toThrow(message);
});

test('a scopes function that gives no list lets nobody in', async () => {
  const guard = resourceAuth({ ...RESOURCE, scopes() {} });
  const error = await new Promise((next) => guard({ headers: {} }, {}, next));
  expect(error.message).toMatch(/"scopes" must give an array/);
});

test('a setting comes from the environment unless it is given', () => {
  Object.assign(process.env, { POSTERN_CLIENT_ID: 'one', POSTERN_APP_SECRET: 's'.repeat(32) });
  expect(signComponentCall('/')['x-component-did']).toBe('one');
  expect(signComponentCall('/', { clientId: 'two' })['x-component-did']).toBe('two');
});

test('an issuer is accepted only on https, and a refusal does not repeat it', () => {
  const authoritySettings = { withUserInfo: true, withPort: true };
  fc.assert(
    fc.property(fc.webUrl({ authoritySettings }), (issuer) => {
      const { protocol, username, password } = new URL(issuer);
      let message;
      try {
        session({ ...SETTINGS, issuer });
      } catch (error) {
        message = error.message;
      }
      expect(message === undefined).toBe(protocol === 'https:' && !username && !password);
      expect(message ?? '').not.toContain(issuer);
    }),
  );
});
