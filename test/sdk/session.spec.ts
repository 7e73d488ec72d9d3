import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from '@jest/globals';
import express from 'express';
import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { session, signComponentCall, signUrl } from '../../src/sdk/index.js';
import { succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';
import { GuardedApp, outcome, SCOPES, withCookie } from './kit/guarded-app.js';

const invalid = (what) => [401, { error: `Unauthorized: Invalid ${what}` }];
const MISSING = [401, { error: 'Unauthorized: Missing credentials' }];
const BLOCKED = [401, 'Access token is blocked'];

const postern = usePostern();
let app, user, browser, token, key;

async function start(settings = {}) {
  return (await GuardedApp.registeredAt(postern, settings)).serve((routes, connection) => {
    const mount = (path, options) => routes.use(path, session({ ...connection, ...options }));
    const all = { accessKey: true, componentCall: true, signedToken: true };
    routes.use(express.json());
    mount('/default', {});
    mount('/all', all);
    mount('/strict', { ...all, strictMode: true });
    mount('/keys-only', { loginToken: false, accessKey: true, strictMode: true });
    mount('/live', { ...all, enableBlacklist: true });
    mount('/strict-live', { enableBlacklist: true, strictMode: true });
    mount('/default/live', { enableBlacklist: true });
  });
}

const strictly = async (bearer, on = app) => outcome(await on.request('/strict', { bearer }));

beforeAll(async () => {
  app = await start({
    resourceServer: true,
    grantTypes: ['authorization_code', 'refresh_token', 'client_credentials'],
  });
  ({ user, browser } = await postern.signedIn({ name: 'Test User' }));
  await postern.admin('POST', '/roles', { name: 'editor', permissions: ['content:write'] });
  await postern.admin('PUT', `/users/${user.id}/roles`, { roles: ['guest', 'member', 'editor'] });
  await postern.admin('PUT', `/users/${user.id}/verifications/email`);
  token = await app.tokenOf(browser);
  key = await app.keyOf(browser);
});

describe('a login token', () => {
  test('gives the user, their highest built-in role and all that they hold', async () => {
    const found = await app.userOf('/default', { bearer: token });
    expect({ ...found, roles: found.roles.toSorted() }).toEqual({
      did: user.id,
      role: 'member',
      roles: ['editor', 'guest', 'member'],
      permissions: ['content:write'],
      scopes: SCOPES,
      provider: 'password',
      fullName: 'Test User',
      walletOS: '',
      emailVerified: true,
      phoneVerified: false,
      kyc: 1,
      method: 'loginToken',
    });
  });

  test('is read from the header in any letter case, the cookie, the body or the query', async () => {
    const users = await Promise.all([
      app.userOf('/default', { headers: { authorization: `bEARER ${token}` } }),
      app.userOf('/default', withCookie(token)),
      app.userOf('/default', { json: { access_token: token } }),
      app.userOf(`/default?access_token=${token}`),
    ]);
    expect(users.map(({ did }) => did)).toEqual(Array(4).fill(user.id));
  });

  test('in two of cookie, body and query is a bad request', async () => {
    const query = `/default?access_token=${token}`;
    const json = { access_token: token };
    for (const reply of [
      await app.request(query, withCookie(token)),
      await app.request(query, { json }),
      await app.request('/default', { json, ...withCookie(token) }),
      await app.request(`${query}&access_token=other`),
    ]) {
      expect(outcome(reply)).toEqual([400, 'Access token found in multiple locations']);
    }
  });

  test('may be in both the cookie and the header', async () => {
    const found = await app.userOf('/strict', { bearer: token, ...withCookie(token) });
    expect(found.did).toBe(user.id);
  });

  test('in the header wins over the cookie, even when it is bad', async () => {
    const asked = (bearer) => app.userOf('/default', { bearer, ...withCookie(token) });
    expect((await asked(await app.tokenOf(postern.owner))).role).toBe('owner');
    expect(await asked('nonsense')).toBeUndefined();
    expect(await asked('')).toBeUndefined();
  });

  test('grants nothing that its scopes do not release', async () => {
    const found = await app.userOf('/default', { bearer: await app.tokenOf(browser, ['openid']) });
    expect(found).toMatchObject({ role: 'guest', roles: [], permissions: [], kyc: 0 });
  });

  test('may be the own token of the app as a service', async () => {
    await postern.admin('PUT', `/clients/${app.client.id}/roles`, { roles: ['editor'] });
    const bearer = succeeded(await app.client.ownToken('roles')).access_token;
    expect(await app.userOf('/strict', { bearer })).toMatchObject({
      did: app.client.id,
      roles: ['editor'],
      provider: 'client',
    });
  });

  test('may be opaque, and then ends when it is revoked', async () => {
    const opaque = await start({ tokenFormat: 'opaque' });
    const bearer = await opaque.tokenOf(browser);
    expect(await opaque.userOf('/strict', { bearer })).toMatchObject({ did: user.id, kyc: 1 });
    await opaque.client.post('/oauth/revoke', { token: bearer });
    expect(await strictly(bearer, opaque)).toEqual(invalid('login token'));
  });

  test.each(['jwt', 'opaque'])('of another app is refused (%s)', async (tokenFormat) => {
    const other = await GuardedApp.registeredAt(postern, { tokenFormat });
    const bearer = await other.tokenOf(browser);
    expect((await app.client.introspect(bearer)).active).toBe(true);
    expect(await strictly(bearer)).toEqual(invalid('login token'));
    expect(await app.userOf('/live', { bearer })).toBeUndefined();
  });

  test('is not an ID token, a refresh token, or one that Postern did not sign', async () => {
    const { id_token, refresh_token } = await app.client.tokens(browser);
    const signed = new SignJWT(decodeJwt(token)).setProtectedHeader(decodeProtectedHeader(token));
    const selfMade = await signed.sign((await generateKeyPair('RS256')).privateKey);
    const unsigned = new UnsecuredJWT(decodeJwt(token)).encode();
    for (const bearer of [id_token, refresh_token, selfMade, unsigned]) {
      expect(await strictly(bearer)).toEqual(invalid('login token'));
    }
  });

  test('is refused once it has expired', async () => {
    const brief = await start({ accessTokenTtl: 1 });
    const bearer = await brief.tokenOf(browser);
    await sleep(1100);
    expect(await strictly(bearer, brief)).toEqual(invalid('login token'));
  });

  test('is not accepted under loginToken: false', async () => {
    expect(outcome(await app.request('/keys-only', { bearer: token }))).toEqual(MISSING);
    expect((await app.userOf('/keys-only', { bearer: key.key })).did).toBe(user.id);
  });

  test('signed by a new key is accepted without a restart', async () => {
    await postern.admin('POST', '/keys', { now: true });
    const bearer = await app.tokenOf(browser);
    expect(decodeProtectedHeader(bearer).kid).not.toBe(decodeProtectedHeader(token).kid);
    expect(await eventually(() => app.userOf('/default', { bearer }), 'the key', 3)).toBeTruthy();
  });
});

describe('an access key', () => {
  test('acts for its owner, in the header or the cookie', async () => {
    for (const options of [{ bearer: key.key }, withCookie(key.key)]) {
      expect(await app.userOf('/strict', options)).toMatchObject({
        did: user.id,
        role: 'member',
        provider: 'accessKey',
        fullName: 'Nightly job',
        walletOS: 'embed',
        method: 'accessKey',
        accessKeyId: key.id,
      });
    }
  });

  test('is not accepted by default', async () => {
    expect(await app.userOf('/default', { bearer: key.key })).toBeUndefined();
  });

  test('is refused if it is for another app, or has been deleted', async () => {
    const foreign = await (await GuardedApp.registeredAt(postern)).keyOf(browser);
    const deleted = await app.keyOf(postern.owner);
    await postern.owner.api('DELETE', `/api/user/access-keys/${deleted.id}`);
    expect(await strictly(foreign.key)).toEqual(invalid('access key'));
    expect(await strictly(deleted.key)).toEqual(invalid('access key'));
  });
});

describe('several credentials', () => {
  test('are tried in order, and outside strict mode a bad one passes the turn', async () => {
    const url = await signUrl('/all', app.settings);
    const headers = signComponentCall(url, app.settings);
    const methodOf = async (options) => (await app.userOf(url, options)).method;
    expect(await methodOf({ bearer: token, headers })).toBe('loginToken');
    expect(await methodOf({ bearer: 'a.b.c', headers })).toBe('componentCall');
    expect(await methodOf({ headers: { ...headers, 'x-component-sig': 'x' } })).toBe('signedToken');
  });

  test('in strict mode stop at the first bad one', async () => {
    const reply = await app.request(await signUrl('/strict', app.settings), { bearer: 'a.b.c' });
    expect(outcome(reply)).toEqual(invalid('login token'));
    expect(reply.headers.get('www-authenticate')).toBe('Bearer error="invalid_token"');
  });
});

test('strict mode refuses a request with no credential, or with one of no known shape', async () => {
  expect(await strictly(undefined)).toEqual(MISSING);
  for (const bearer of ['nonsense', `postern_at_${'x'.repeat(9000)}`, 'postern_at_%00']) {
    expect(await strictly(bearer)).toEqual(invalid('login token'));
  }
});

describe('enableBlacklist', () => {
  test('refuses a revoked token, which without it holds until it expires', async () => {
    const bearer = await app.tokenOf(browser);
    expect((await app.userOf('/strict-live', { bearer })).did).toBe(user.id);
    await app.client.post('/oauth/revoke', { token: bearer });
    expect(outcome(await app.request('/strict-live', { bearer }))).toEqual(BLOCKED);
    expect((await app.userOf('/default', { bearer })).did).toBe(user.id);
  });

  test('lets neither another credential nor an earlier session() stand in', async () => {
    const bearer = await app.tokenOf(browser);
    await app.client.post('/oauth/revoke', { token: bearer });
    expect(await app.userOf(await signUrl('/live', app.settings), { bearer })).toBeUndefined();
    expect(await app.userOf('/default/live', { bearer })).toBeUndefined();
  });

  test('makes a changed role and a disabled user hold from the next request', async () => {
    const other = await postern.signedIn();
    const bearer = await app.tokenOf(other.browser);
    await postern.admin('PUT', `/users/${other.user.id}/roles`, { roles: ['editor'] });
    expect((await app.userOf('/strict-live', { bearer })).roles).toEqual(['editor']);
    await postern.admin('POST', `/users/${other.user.id}/disable`);
    expect(outcome(await app.request('/strict-live', { bearer }))).toEqual(BLOCKED);
  });
});
