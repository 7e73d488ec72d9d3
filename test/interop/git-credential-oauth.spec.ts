import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { Postern, usePostern } from '../kit/postern.js';
import { COMMIT, gitHost } from './git-host.js';
import { CLIENT_ID, credentialOf, decide, Git, helperRefreshes, outputOf } from './git.js';

describe('git-credential-oauth, with Postern at the root of the host', () => {
  const postern = usePostern();

  test('git gets a password that is a token of the built-in client, with its default scopes', async () => {
    const { user, browser } = await postern.signedIn();
    const fill = new Git(postern.origin).ask(['credential', 'fill']);
    const { username, password } = credentialOf(await decide(fill, browser));
    expect(username).toBe('oauth2');
    expect(decodeJwt(password)).toMatchObject({
      client_id: CLIENT_ID,
      scope: 'read:user write:repository',
    });
    expect((await postern.request('/api/user', { bearer: password })).body.id).toBe(user.id);
  });

  test('git gets no password when the user denies', async () => {
    const { browser } = await postern.signedIn();
    const fill = new Git(postern.origin).ask(['credential', 'fill']);
    const { status, stdout } = await decide(fill, browser, 'deny');
    expect(status).not.toBe(0);
    expect(stdout).toBe('');
  });

  // Git passes refresh tokens on only from 2.41, so this speaks to the helper itself.
  (helperRefreshes ? describe : describe.skip)('from version 0.7, which can refresh', () => {
    test('a refresh token gets a new password without a browser', async () => {
      const { user, browser } = await postern.signedIn();
      const git = new Git(postern.origin);
      const first = credentialOf(await decide(git.ask(['credential-oauth', 'get']), browser));
      const { oauth_refresh_token } = first;
      const second = credentialOf(
        await git.ask(['credential-oauth', 'get'], { oauth_refresh_token }).ended,
      );
      expect(second.oauth_refresh_token).not.toBe(oauth_refresh_token);
      expect(Number(second.password_expiry_utc)).toBeGreaterThan(Date.now() / 1000);
      expect((await postern.request('/api/user', { bearer: second.password })).body.id).toBe(
        user.id,
      );
    });
  });
});

describe('git-credential-oauth, with Postern under a path of the git host', () => {
  const postern = new Postern();
  let host;

  beforeAll(async () => {
    host = await gitHost(postern);
    await postern.prepare({ POSTERN_ISSUER: `${host.url}/id` });
    await postern.start();
    await postern.setUp();
  });

  afterAll(async () => {
    await host.close();
    await postern.stop();
  });

  test('git reads a private repository once the user has approved', async () => {
    const { browser } = await postern.signedIn();
    const listing = new Git(host.url, '/id').run(['ls-remote', `${host.url}/repo.git`]);
    expect(outputOf(await decide(listing, browser))).toContain(`${COMMIT}\trefs/heads/main`);
  });
});
