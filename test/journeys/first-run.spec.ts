import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { describeInChromium, problemsOf, signInAt } from '../kit/chromium.js';
import { OWNER, Postern } from '../kit/postern.js';
import { Child, freePort, ROOT } from '../kit/processes.js';

/** Swagger UI's order of headings and its landmarks draw lesser findings. */
const GRAVE = ['serious', 'critical'];

describeInChromium('a newcomer, on the embedded database', (newPage) => {
  const postern = new Postern();
  let example;
  let appUrl;

  beforeAll(async () => {
    await postern.prepare({ DATABASE_URL: '' });
    await postern.start([]);
    const port = await freePort();
    appUrl = `http://127.0.0.1:${port}`;
    const { json } = await postern.cli([
      'clients',
      'add',
      '--json',
      '--identifier=example',
      '--name=Example app',
      '--confidential',
      `--redirect-uri=${appUrl}/callback`,
      `--post-logout-redirect-uri=${appUrl}/`,
      '--scopes=openid,profile,email',
      '--grant-types=authorization_code,refresh_token',
    ]);
    const env = {
      ISSUER: postern.issuer,
      CLIENT_SECRET: json.client_secret,
      APP_PORT: String(port),
    };
    example = new Child(process.execPath, [join(ROOT, 'examples/relying-party/server.js')], {
      env,
    });
    await example.printed(/Open http/);
  });

  afterAll(async () => {
    await example?.stop();
    await postern.stop();
  });

  test('creates the owner with the printed link, and tries a sign-in', async () => {
    const page = await newPage();
    await page.goto(postern.setupLink);
    expect(await problemsOf(page)).toEqual([]);
    await page.getByLabel('User name').fill(OWNER.username);
    await page.getByLabel('Full name').fill('Zoë <b>Owner</b>');
    await page.getByLabel('Password').fill(OWNER.password);
    await page.getByRole('button', { name: 'Create account' }).click();

    await page.getByRole('heading', { name: 'Administration' }).waitFor();
    expect(await problemsOf(page)).toEqual([]);
    await page.getByRole('button', { name: 'Try a sign-in' }).click();
    await page.getByRole('button', { name: 'Allow' }).click();
    await page.getByRole('heading', { name: 'The sign-in worked' }).waitFor();
    const [idToken, accessToken, userinfo] = (await page.locator('pre').allTextContents()).map(
      (text) => JSON.parse(text),
    );
    expect(idToken.claims).toMatchObject({
      iss: postern.issuer,
      aud: 'postern-test',
      name: 'Zoë <b>Owner</b>',
      roles: ['owner'],
    });
    expect(accessToken.header.typ).toBe('at+jwt');
    expect(userinfo.sub).toBe(idToken.claims.sub);
    expect(await problemsOf(page)).toEqual([]);
  });

  test('signs in to the example app on another origin, refreshes and signs out', async () => {
    const page = await newPage({ viewport: { width: 360, height: 740 }, colorScheme: 'dark' });
    await page.goto(appUrl);
    await page.getByRole('link', { name: 'Sign in with Postern' }).click();
    await page.getByText('to continue to Example app').waitFor();
    await signInAt(page, { ...OWNER, password: 'not the password' });
    expect(await page.getByRole('alert').textContent()).toBe('The user name or password is wrong.');
    expect(await problemsOf(page)).toEqual([]);
    await signInAt(page, OWNER);

    await page.getByText('See your e-mail address').waitFor();
    expect(await problemsOf(page)).toEqual([]);
    await page.getByLabel('Remember my choice').check();
    await page.getByRole('button', { name: 'Allow' }).click();
    await page.getByText('Hello, Zoë <b>Owner</b>').waitFor();

    const reloaded = page.waitForEvent('load');
    await page.getByRole('button', { name: 'Refresh the tokens' }).click();
    await reloaded;
    await page.getByRole('button', { name: 'Sign out' }).click();
    await page.getByRole('link', { name: 'Sign in with Postern' }).click();
    await signInAt(page, OWNER);
    await page.getByText('Hello, Zoë').waitFor();
    expect(page.url()).toBe(`${appUrl}/`);
  });

  test('signs in and consents without JavaScript', async () => {
    const page = await newPage({ javaScriptEnabled: false });
    await postern.cli(['users', 'add', '--username=plain', '--password-stdin'], {
      input: OWNER.password,
    });
    await page.goto(`${appUrl}/login`);
    await signInAt(page, { ...OWNER, username: 'plain' });
    await page.getByRole('button', { name: 'Allow' }).click();
    expect(await page.getByText('Hello,').textContent()).toBe('Hello, plain.');
  });

  test('reads the API reference, which loads nothing from elsewhere and has no grave fault of access', async () => {
    const page = await newPage();
    const origins = new Set();
    const complaints = [];
    page.on('request', (request) => origins.add(new URL(request.url()).origin));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    await page.goto(postern.url('/login'));
    await page.goto(postern.url('/docs'));
    await page.getByText('Get tokens (RFC 6749)').waitFor();

    for (const summary of ['Change your profile', 'Remove one of your second factors']) {
      await page.getByText(summary, { exact: true }).click();
      await page.getByRole('button', { name: 'Try it out' }).click();
    }
    expect(page.url()).toContain('removeOwnFactor');
    await page.getByRole('button', { name: 'Authorize', exact: true }).click();
    expect(await problemsOf(page, { impacts: GRAVE, within: '.modal-ux' })).toEqual([]);
    await page.getByRole('button', { name: 'Close the dialog' }).click();
    expect(await problemsOf(page, { impacts: GRAVE })).toEqual([]);
    expect([...origins]).toEqual([postern.origin]);
    expect(complaints).toEqual([]);
  });
});
