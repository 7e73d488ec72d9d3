import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { describeInChromium, signInAt } from '../kit/chromium.js';
import { listen } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { ROOT } from '../kit/processes.js';
import { requireChromium } from './installed.js';

requireChromium();

const LIBRARY = readFileSync(
  join(ROOT, 'node_modules/oidc-client-ts/dist/browser/oidc-client-ts.min.js'),
);

// The app is at 127.0.0.1 and Postern at localhost, so each call below has to pass CORS.
describeInChromium('oidc-client-ts, on another origin', (newPage) => {
  const postern = usePostern();
  let site;
  let app;

  beforeAll(async () => {
    site = await listen((request, response) =>
      request.url === '/library.js'
        ? response.setHeader('content-type', 'text/javascript').end(LIBRARY)
        : response.setHeader('content-type', 'text/html').end(appPage()),
    );
    app = await postern.addApp({
      confidential: false,
      redirectUris: [`${site.url}/callback`],
      postLogoutRedirectUris: [`${site.url}/goodbye`],
    });
  });

  afterAll(() => site?.close());

  function appPage() {
    const settings = {
      authority: postern.issuer,
      client_id: app.id,
      redirect_uri: app.redirectUri,
      post_logout_redirect_uri: `${site.url}/goodbye`,
      scope: 'openid profile email',
      loadUserInfo: true,
    };
    return `<!doctype html>
      <script src="/library.js"></script>
      <script>const manager = new oidc.UserManager(${JSON.stringify(settings)});</script>
      <button onclick="manager.signinRedirect()">Enter</button>
      <button onclick="manager.signoutRedirect({ state: 'leaving' })">Leave</button>`;
  }

  async function reachCallback(button = 'Allow') {
    const [user, page] = [await postern.addUser(), await newPage()];
    await page.goto(site.url);
    await page.getByRole('button', { name: 'Enter' }).click();
    await signInAt(page, user);
    await page.getByRole('button', { name: button }).click();
    await page.waitForURL(`${site.url}/callback?*`);
    return { user, page };
  }

  async function signIn() {
    const { user, page } = await reachCallback();
    return { user, page, session: await page.evaluate('manager.signinCallback()') };
  }

  test('a public client signs in, and reads userinfo from the browser', async () => {
    const { user, page } = await reachCallback();
    const userinfo = page.waitForResponse(postern.url('/oauth/userinfo'));
    const { profile } = await page.evaluate('manager.signinCallback()');
    expect(profile).toMatchObject({ iss: postern.issuer, sub: user.id, email: user.email });
    expect((await userinfo).status()).toBe(200);
  });

  test('a denial reaches the app as access_denied', async () => {
    const { page } = await reachCallback('Deny');
    const error = await page.evaluate('manager.signinCallback().catch(({ error }) => error)');
    expect(error).toBe('access_denied');
  });

  test('a silent renewal replaces both tokens, for the same user', async () => {
    const { user, page, session } = await signIn();
    const renewed = await page.evaluate('manager.signinSilent()');
    expect(renewed.access_token).not.toBe(session.access_token);
    expect(renewed.refresh_token).not.toBe(session.refresh_token);
    expect((await postern.userinfo(renewed.access_token)).body.sub).toBe(user.id);
  });

  test('tokens that the app revokes stop working', async () => {
    const { page, session } = await signIn();
    await page.evaluate('manager.revokeTokens()');
    expect((await postern.userinfo(session.access_token)).status).toBe(401);
    expect((await app.refresh(session.refresh_token)).body.error).toBe('invalid_grant');
  });

  test('the app can read why a renewal was refused', async () => {
    const { page, session } = await signIn();
    await app.post('/oauth/revoke', { token: session.refresh_token });
    const error = await page.evaluate('manager.signinSilent().catch(({ error }) => error)');
    expect(error).toBe('invalid_grant');
  });

  test('signing out ends the session at Postern, and returns with the state', async () => {
    const { page } = await signIn();
    await page.getByRole('button', { name: 'Leave' }).click();
    await page.waitForURL(`${site.url}/goodbye?*`);
    expect((await page.evaluate('manager.signoutCallback()')).userState).toBe('leaving');
    await page.getByRole('button', { name: 'Enter' }).click();
    await page.waitForURL(`${postern.origin}/**`);
    expect(await page.getByLabel('Password').isVisible()).toBe(true);
  });
});
