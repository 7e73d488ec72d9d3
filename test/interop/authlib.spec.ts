import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { Child, ROOT } from '../kit/processes.js';
import { PYTHON, requirePythonModule } from './installed.js';

requirePythonModule('authlib', 'python3-authlib');
requirePythonModule('requests', 'python3-requests');

const SCRIPT = join(ROOT, 'test/interop/authlib_client.py');
const postern = usePostern();

/** Registers a client, and gives a function that runs one step of the script as that client. */
async function addClient(settings = {}, options = {}) {
  const app = await postern.addApp({ requirePkce: true, ...settings });
  const client = {
    client_id: app.id,
    client_secret: app.secret,
    redirect_uri: app.redirectUri,
    scope: 'openid profile email',
    ...options,
  };
  return async (step, args = {}) => {
    const input = JSON.stringify({ issuer: postern.issuer, client, step, arguments: args });
    const { status, stdout, stderr } = await new Child(PYTHON, ['-I', SCRIPT], { input }).ended;
    if (status !== 0) throw new Error(stderr);
    return JSON.parse(stdout);
  };
}

async function signIn(authlib, overrides = {}) {
  const { user, browser } = await postern.signedIn();
  const { url, ...kept } = await authlib('begin');
  const { location } = await (await browser.open(url)).approve();
  return { user, ...(await authlib('finish', { callback: location, ...kept, ...overrides })) };
}

test.each(['client_secret_basic', 'client_secret_post', 'none'])(
  'a code with PKCE gives an ID token that Authlib accepts, authenticating by %s',
  async (method) => {
    const authlib = await addClient(
      { confidential: method !== 'none' },
      { token_endpoint_auth_method: method },
    );
    const { user, claims } = await signIn(authlib);
    expect(claims).toMatchObject({ sub: user.id, email: user.email, at_hash: expect.any(String) });
  },
);

test('the ID token is valid only for the nonce that was sent', async () => {
  expect((await signIn(await addClient(), { nonce: 'another' })).error).toBe('invalid_claim');
});

test('a wrong verifier reaches Authlib as invalid_grant', async () => {
  const { error } = await signIn(await addClient(), { verifier: 'x'.repeat(48) });
  expect(error).toBe('invalid_grant');
});

test('userinfo describes the user of the ID token', async () => {
  const authlib = await addClient();
  const { user, token, claims } = await signIn(authlib);
  expect(await authlib('userinfo', { token })).toMatchObject({
    sub: claims.sub,
    preferred_username: user.username,
  });
});

test('a refresh gives a new refresh token and a valid ID token', async () => {
  const authlib = await addClient();
  const { user, token } = await signIn(authlib);
  const renewed = await authlib('refresh', { token: token.refresh_token });
  expect(renewed.claims.sub).toBe(user.id);
  expect(renewed.token.refresh_token).not.toBe(token.refresh_token);
});

test('revoking the refresh token ends the access token too', async () => {
  const authlib = await addClient();
  const { user, token } = await signIn(authlib);
  const introspect = () => authlib('introspect', { token: token.access_token });
  expect(await introspect()).toMatchObject({ active: true, sub: user.id });
  const revoked = await authlib('revoke', { token: token.refresh_token, hint: 'refresh_token' });
  expect(revoked.status).toBe(200);
  expect(await introspect()).toEqual({ active: false });
  expect(await authlib('refresh', { token: token.refresh_token })).toEqual({
    error: 'invalid_grant',
  });
});

test('client credentials give a token that is active until it is revoked', async () => {
  const authlib = await addClient(
    { grantTypes: ['client_credentials'], scopes: ['read:repository'] },
    { scope: 'read:repository' },
  );
  const { access_token: token } = await authlib('client_credentials');
  expect(await authlib('introspect', { token })).toMatchObject({
    active: true,
    scope: 'read:repository',
  });
  await authlib('revoke', { token, hint: 'access_token' });
  expect(await authlib('introspect', { token })).toEqual({ active: false });
});
