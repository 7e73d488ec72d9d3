import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { auth, csrf, login, session, signComponentCall } from '../../src/sdk/index.js';

const SETTINGS = { issuer: 'https://id.test', clientId: 'app' };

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
  [() => login(SETTINGS), /POSTERN_APP_URL/],
  [() => login({ ...SETTINGS, appUrl: 'https://app.test/shop' }), /no path/],
  [() => login({ ...SETTINGS, appUrl: 'https://app.test', prefix: 'auth/' }), /"prefix"/],
  [() => signComponentCall('files', SETTINGS), /starts with/],
])('a mistake stops the set-up, and is named (%#)', (setUp, message) => {
  expect(setUp).toThrow(message);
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
