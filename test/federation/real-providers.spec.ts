import { afterAll, beforeAll, expect, jest, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { Provider } from 'oidc-provider';
import { describeInChromium, problemsOf, signInAt } from '../kit/chromium.js';
import { listen } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { freePort } from '../kit/processes.js';
import { SECRET } from './stand-ins.js';

describeInChromium('real providers', (newPage) => {
  const postern = usePostern();
  // Cookies do not tell ports apart, so the two need different hosts.
  const second = usePostern((port) => ({ POSTERN_ISSUER: `http://127.0.0.1:${port}` }));
  let app, callback;
  beforeAll(async () => {
    callback = await listen();
    app = await postern.addApp({ redirectUris: [callback.url] });
  });
  afterAll(() => callback.close());

  async function signInThrough(name, atProvider) {
    const page = await newPage({ viewport: { width: 360, height: 740 } });
    // oidc-provider's own pages name a font on another host.
    await page.route(
      ({ hostname }) => !['localhost', '127.0.0.1'].includes(hostname),
      (route) => route.abort(),
    );
    await page.goto(app.url({ scope: 'openid email' }));
    await page.getByRole('link', { name: `Continue with ${name}` }).click();
    await atProvider(page);
    await page.getByRole('heading', { name: 'Allow Example app?' }).waitFor();
    await page.getByRole('button', { name: 'Allow' }).click();
    await page.waitForURL(`${callback.url}/**`);
    return {
      page,
      claims: decodeJwt(
        (await app.redeem(new URL(page.url()).searchParams.get('code'))).body.id_token,
      ),
    };
  }

  test('oidc-provider, added by command, signs someone in to an app', async () => {
    const port = await freePort();
    const issuer = `http://127.0.0.1:${port}`;
    const flags = [
      '--id=real',
      '--kind=oidc',
      `--issuer=${issuer}`,
      '--client-id=us',
      '--client-secret-stdin',
      '--sign-up=open',
      '--json',
    ];
    const { json } = await postern.cli(['providers', 'add', ...flags], { input: `${SECRET}\r\n` });
    expect(json).toEqual({ id: 'real', redirect_uri: postern.url('/federation/real/callback') });
    // It warns of each of its defaults for development.
    for (const level of ['warn', 'info']) jest.spyOn(console, level).mockImplementation(() => {});
    const server = new Provider(issuer, {
      clients: [{ client_id: 'us', client_secret: SECRET, redirect_uris: [json.redirect_uri] }],
      claims: { email: ['email', 'email_verified'], profile: ['name'] },
      findAccount: (_, sub) => ({
        accountId: sub,
        claims: () => ({ sub, email: `${sub}@real.test`, email_verified: true }),
      }),
    }).listen(port, '127.0.0.1');

    const { page, claims } = await signInThrough('real', async (at) => {
      await at.locator('[name=login]').fill('sample');
      await at.locator('[name=password]').fill('any');
      await at.getByRole('button', { name: 'Sign-in' }).click();
      await at.getByRole('button', { name: 'Continue' }).click();
    }).finally(() => server.close().closeAllConnections());
    expect(claims).toMatchObject({
      email: 'sample@real.test',
      email_verified: true,
      amr: ['oidc'],
      acr: '1',
    });
    for (const route of ['/account/providers', '/login?again=1', '/federation/real/callback']) {
      await page.goto(postern.url(route));
      expect([route, await problemsOf(page)]).toEqual([route, []]);
    }
  });

  test('a second Postern does too, also by a cross-site POST', async () => {
    const client = await second.addApp({
      redirectUris: [postern.url('/federation/twin/callback')],
      skipConsent: true,
    });
    await postern.admin('POST', '/providers', {
      kind: 'oidc',
      signUp: 'open',
      id: 'twin',
      issuer: second.issuer,
      clientId: client.id,
      clientSecret: client.secret,
      authorizationEndpoint: second.url('/oauth/authorize?response_mode=form_post'),
    });
    const user = await second.addUser({ emailVerified: true });
    const { claims } = await signInThrough('twin', async (page) => {
      await page.waitForURL(`${second.issuer}/**`);
      await signInAt(page, user);
    });
    expect(claims).toMatchObject({ email: user.email, preferred_username: user.username });
  });
});
