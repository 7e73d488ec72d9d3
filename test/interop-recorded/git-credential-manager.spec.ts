import { expect, test } from '@jest/globals';
import { succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { GiteaClient, TOKEN_PATH } from './gitea-client.js';

// The requests are those in Git Credential Manager's source. The program itself is not run.
const postern = usePostern();
const manager = new GiteaClient(postern, {
  id: 'e90ee53c-94e2-48ac-9358-a874fb9e0662',
  redirectUri: 'http://127.0.0.1:50123/',
});

async function tokenRequest(form) {
  const credentials = { client_id: manager.id, client_secret: '' };
  return succeeded(await postern.request(TOKEN_PATH, { form: { ...form, ...credentials } }));
}

async function signIn() {
  const { user, browser } = await postern.signedIn();
  return { user, tokens: await tokenRequest(manager.redemption(await manager.code(browser))) };
}

test('the code goes to any loopback port, with the slash that was sent', async () => {
  const { browser } = await postern.signedIn();
  const { location } = await manager.authorize(browser);
  expect(location.split('?')[0]).toBe('http://127.0.0.1:50123/');
});

test('an empty client_secret counts as none, and the reply has what the helper needs', async () => {
  expect((await signIn()).tokens).toMatchObject({
    access_token: expect.any(String),
    token_type: 'Bearer',
    expires_in: expect.any(Number),
  });
});

test('a request without scope gets the scopes for git', async () => {
  expect((await signIn()).tokens.scope).toBe('read:user write:repository');
});

test('a refresh may carry a redirect_uri without the port', async () => {
  const { user, tokens } = await signIn();
  const { access_token: bearer } = await tokenRequest({
    grant_type: 'refresh_token',
    refresh_token: tokens.refresh_token,
    redirect_uri: 'http://127.0.0.1/',
  });
  expect((await postern.request('/api/user', { bearer })).body.id).toBe(user.id);
});
