import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { GiteaClient, TOKEN_PATH } from './gitea-client.js';
import { goTokenRequest } from './go-oauth2.js';

// The requests are those in tea's source. The program itself is not run.
const postern = usePostern();
const tea = new GiteaClient(postern, {
  id: 'd57cb8c4-630c-4168-8324-ec79935e18d4',
  redirectUri: 'http://127.0.0.1:50123',
  scope: 'admin user issue misc notification organization package repository',
});

function redemption(code, overrides = {}) {
  return tea.redemption(code, { redirect_uri: 'http://127.0.0.1:0', ...overrides });
}

function redeem(code, overrides = {}) {
  return goTokenRequest(tea, TOKEN_PATH, redemption(code, overrides));
}

async function newCode() {
  return tea.code((await postern.signedIn()).browser);
}

test('the code arrives at the root of the port that tea listens on', async () => {
  const { location } = await tea.authorize((await postern.signedIn()).browser);
  expect(new URL(location)).toMatchObject({ origin: tea.redirectUri, pathname: '/' });
});

test('a code is redeemed with port 0 and an empty Basic password, at the first try', async () => {
  expect(await redeem(await newCode())).toMatchObject([{ status: 200 }]);
});

test('the form of the second try, with client_id in the body, works as well', async () => {
  expect((await tea.post(TOKEN_PATH, redemption(await newCode()))).status).toBe(200);
});

test('bare categories become the most that tea may have', async () => {
  const [{ body }] = await redeem(await newCode());
  expect(body.scope.split(' ').toSorted()).toEqual([
    'read:user',
    'write:issue',
    'write:misc',
    'write:notification',
    'write:organization',
    'write:package',
    'write:repository',
  ]);
});

test('the category admin grants nothing, even to the owner', async () => {
  const [{ body }] = await redeem(await tea.code(postern.owner));
  expect(body.scope).not.toContain('admin');
  expect((await postern.request('/api/admin/users', { bearer: body.access_token })).status).toBe(
    403,
  );
});

test('a refused request gets the same error twice, and does not spend the code', async () => {
  const code = await newCode();
  const replies = await redeem(code, { code_verifier: 'x'.repeat(64) });
  expect(replies.map(({ body }) => body.error)).toEqual(['invalid_grant', 'invalid_grant']);
  expect(await redeem(code)).toMatchObject([{ status: 200 }]);
});

test('a refresh keeps the narrowed scopes', async () => {
  const [{ body }] = await redeem(await newCode());
  const form = { grant_type: 'refresh_token', refresh_token: body.refresh_token };
  expect(await goTokenRequest(tea, TOKEN_PATH, form)).toMatchObject([
    { status: 200, body: { scope: body.scope } },
  ]);
});
