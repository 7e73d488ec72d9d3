import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { describeInChromium, problemsOf, signInAt } from '../kit/chromium.js';
import { http, listen } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { freePort } from '../kit/processes.js';
import { requireChromium } from './installed.js';
import { startProtectingNginx } from './nginx.js';

requireChromium();

const HEADERS = ['subject', 'user', 'name', 'email', 'groups', 'roles', 'regions', 'kyc'];
const FORGED = Object.fromEntries(
  HEADERS.flatMap((name) => ['-', '_', '.'].map((joint) => [`remote${joint}${name}`, 'forged'])),
);

describeInChromium('an app behind nginx, on another site than Postern', (newPage) => {
  const postern = usePostern();
  let added, app, nginx, origin;

  beforeAll(async () => {
    app = await listen((_request, response) =>
      response.setHeader('content-type', 'text/html').end('<h1>Wiki</h1>'),
    );
    const port = await freePort();
    origin = `http://127.0.0.1:${port}`;
    await postern.admin('POST', '/roles', { name: 'editor' });
    added = await postern.cli([
      'hosts',
      'add',
      '--id=wiki',
      `--origin=${origin}`,
      '--name=Team wiki',
      '--required-roles=editor',
      '--json',
    ]);
    nginx = await startProtectingNginx({ nginx: port, postern: postern.port, app: app.port });
  });

  afterAll(() => Promise.all([nginx?.stop(), app?.close()]));

  test('is added by one command', () => {
    expect(added.json).toMatchObject({ id: 'wiki', origin, requiredRoles: ['editor'] });
  });

  test('is closed to a caller who only claims to be someone', async () => {
    for (const json of [undefined, { large: 'x'.repeat(100_000) }]) {
      const { status, headers, body } = await http(`${origin}/api`, { headers: FORGED, json });
      expect([status, headers.get('location'), body.detail]).toEqual([
        401,
        null,
        `Open ${origin} in a browser to sign in.`,
      ]);
    }
    expect(app.requests).toEqual([]);
  });

  test('learns who has signed in, and is closed again by a lost role or signing out', async () => {
    const user = await postern.addUser({ name: 'Zoë, Jr.', roles: ['editor'] });
    const setRoles = (roles) => postern.admin('PUT', `/users/${user.id}/roles`, { roles });
    const page = await newPage();
    const address = `${origin}/a%20page?year=2&q=a%26b&long=${'x'.repeat(3900)}`;
    await page.goto(address);
    await signInAt(page, user);
    await page.waitForURL(address);
    expect(await page.locator('h1').textContent()).toBe('Wiki');

    const post = () =>
      page.evaluate(
        async (headers) => (await fetch('/save', { method: 'POST', headers, body: 'text' })).status,
        FORGED,
      );
    expect(await post()).toBe(200);
    const { headers, body } = app.requests.find(({ url }) => url === '/save');
    expect([body, Object.entries(headers).filter(([name]) => name.startsWith('remote'))]).toEqual([
      'text',
      [
        ['remote-subject', user.id],
        ['remote-user', user.username],
        ['remote-name', 'Zo%C3%AB%2C Jr.'],
        ['remote-roles', 'editor'],
      ],
    ]);
    expect(headers.cookie).not.toContain('postern_session');

    await setRoles([]);
    expect(await post()).toBe(403);
    expect((await page.reload()).status()).toBe(403);
    expect(await page.locator('h1').textContent()).toBe('You cannot use Team wiki');
    await setRoles(['editor']);
    await page.reload();
    expect(page.url()).toBe(address);

    await page.goto(`${origin}/.postern/callback?code=stale`);
    expect(await page.locator('h1').textContent()).toBe('You are not signed in to Team wiki');
    expect(await problemsOf(page)).toEqual([]);

    await page.goto(`${origin}/.postern/sign-out`);
    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByText('You are signed out').waitFor();
    await page.goto(origin);
    expect(new URL(page.url()).pathname).toBe('/login');
    expect(app.requests.filter(({ url }) => url.includes('.postern'))).toEqual([]);
  });
});
