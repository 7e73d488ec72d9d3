import { randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { pkce } from '../kit/app.js';
import { succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { goTokenRequest } from './go-oauth2.js';

// The requests are those in the source of Grafana's generic OAuth. The program itself is not run.
const postern = usePostern();
const STATE = randomBytes(32).toString('base64url') + '=';
const DEFAULTS = {
  scope: 'user:email',
  state: STATE,
  code_challenge: undefined,
  code_challenge_method: undefined,
};
let grafana;

beforeAll(async () => {
  grafana = await postern.addApp({
    redirectUris: ['https://grafana.test/login/generic_oauth'],
    scopes: ['openid', 'profile', 'email', 'groups', 'user:email'],
  });
});

async function signIn(browser, parameters = {}, code_verifier) {
  const code = await grafana.code(browser, { ...DEFAULTS, ...parameters });
  const form = grafana.redemption(code, { code_verifier });
  return succeeded((await goTokenRequest(grafana, '/oauth/token', form))[0]);
}

test('a state that ends in padding comes back unchanged', async () => {
  const { browser } = await postern.signedIn();
  expect((await grafana.authorize(browser, DEFAULTS)).callback.state).toBe(STATE);
});

test('the defaults, user:email without PKCE or nonce, give a sub and an e-mail address', async () => {
  const { user, browser } = await postern.signedIn();
  const { body } = await postern.userinfo((await signIn(browser)).access_token);
  expect(body).toMatchObject({ sub: String(user.id), email: user.email });
});

test('a verifier of 128 characters is accepted', async () => {
  const { browser } = await postern.signedIn();
  const { verifier, parameters } = pkce(randomBytes(96).toString('base64url'));
  expect(verifier).toHaveLength(128);
  expect(await signIn(browser, parameters, verifier)).toHaveProperty('access_token');
});

test('the ID token, which is read first, has the same name, address and groups as userinfo', async () => {
  const { user, browser } = await postern.signedIn();
  await postern.admin('POST', '/groups', { name: 'ops' });
  await postern.admin('POST', '/groups', { name: 'ops:admins' });
  await postern.admin('PUT', `/groups/ops:admins/members/${user.id}`);
  const tokens = await signIn(browser, { scope: 'openid profile email groups' });
  const claims = {
    sub: user.id,
    preferred_username: user.username,
    email: user.email,
    groups: ['ops', 'ops:admins'],
  };
  expect(decodeJwt(tokens.id_token)).toMatchObject(claims);
  expect((await postern.userinfo(tokens.access_token)).body).toMatchObject(claims);
});

test('the fallback at /emails lists the primary address', async () => {
  const { user, browser } = await postern.signedIn();
  const { access_token: bearer } = await signIn(browser);
  const { body } = await postern.request('/oauth/userinfo/emails', { bearer });
  expect(body).toMatchObject([{ email: user.email, primary: true }]);
});

test('for a user without an address, the fallback is an empty list', async () => {
  const { browser } = await postern.signedIn({ email: undefined });
  const { access_token: bearer } = await signIn(browser);
  expect((await postern.request('/oauth/userinfo/emails', { bearer })).body).toEqual([]);
});

test('a wrong secret is refused by Basic and in the body, and does not spend the code', async () => {
  const code = await grafana.code((await postern.signedIn()).browser, DEFAULTS);
  const form = grafana.redemption(code, { code_verifier: undefined });
  const replies = await goTokenRequest({ ...grafana, secret: 'wrong' }, '/oauth/token', form);
  expect(replies.map(({ body }) => body.error)).toEqual(['invalid_client', 'invalid_client']);
  expect(await goTokenRequest(grafana, '/oauth/token', form)).toMatchObject([{ status: 200 }]);
});

test('a refresh works at the first try', async () => {
  const { refresh_token } = await signIn((await postern.signedIn()).browser);
  const form = { grant_type: 'refresh_token', refresh_token };
  expect(await goTokenRequest(grafana, '/oauth/token', form)).toMatchObject([{ status: 200 }]);
});
