import { randomBytes } from 'node:crypto';
import { chownSync, rmSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { ACCOUNT, accountDirectory } from '../faults/cluster.js';
import { ENV, freshCheckout } from '../install/installing.js';
import { describeInChromium, signInAt } from '../kit/chromium.js';
import { Postern } from '../kit/postern.js';
import { Child, freePort } from '../kit/processes.js';
import { answers, condaProgram } from './programs.js';

const postern = new Postern();
const [home, running] = [accountDirectory(), []];
let user;

beforeAll(async () => {
  const cwd = freshCheckout();
  await postern.prepare({ DATABASE_URL: '' }, { cwd });
  postern.server = new Child('npm', ['start'], { cwd, env: { ...ENV, ...postern.env } });
  [postern.setupLink] = await postern.server.printed(/\S+\/setup\?token=\S+/, 400);
  await postern.setUp();
  user = await postern.addUser({ emailVerified: true });
});

afterAll(async () => {
  for (const child of running) await child.stop();
  await postern.stop();
  rmSync(home, { recursive: true });
});

async function signInAndAllow(page) {
  await signInAt(page, user);
  await page.getByRole('button', { name: 'Allow' }).click();
}

describeInChromium('after npm start in a fresh clone', (newPage) => {
  test('a user signs in to Gitea', async () => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const app = await postern.addApp({ redirectUris: [`${url}/user/oauth2/postern/callback`] });
    const settings = {
      server: {
        HTTP_ADDR: '127.0.0.1',
        HTTP_PORT: port,
        ROOT_URL: url,
        DISABLE_SSH: true,
        OFFLINE_MODE: true,
      },
      database: { DB_TYPE: 'sqlite3' },
      security: { INSTALL_LOCK: true },
      oauth2_client: { ENABLE_AUTO_REGISTRATION: true, USERNAME: 'preferred_username' },
      'cron.update_checker': { ENABLED: false },
    };
    const ini = Object.entries(settings).flatMap(([section, values]) => [
      `[${section}]`,
      ...Object.entries(values).map((pair) => pair.join(' = ')),
    ]);
    writeFileSync(join(home, 'app.ini'), ini.join('\n'));
    if (ACCOUNT) chownSync(join(home, 'app.ini'), ACCOUNT.uid, ACCOUNT.gid);
    const gitea = (...args) =>
      new Child(
        condaProgram('gitea'),
        ['--work-path', home, '--config', join(home, 'app.ini'), ...args],
        {
          ...ACCOUNT,
          cwd: home,
          env: { HOME: home, USER: ACCOUNT ? 'nobody' : userInfo().username },
        },
      );
    expect(await gitea('migrate').ended).toMatchObject({ status: 0 });
    const source = [
      '--name',
      'postern',
      '--provider',
      'openidConnect',
      '--key',
      app.id,
      '--secret',
      app.secret,
      '--scopes',
      'openid profile email',
    ];
    const discovery = postern.url('/.well-known/openid-configuration');
    expect(
      await gitea('admin', 'auth', 'add-oauth', ...source, '--auto-discover-url', discovery).ended,
    ).toMatchObject({ status: 0 });
    running.push(gitea('web'));
    await answers(url);

    const page = await newPage();
    await page.goto(`${url}/user/oauth2/postern`);
    await signInAndAllow(page);
    await page.waitForURL(`${url}/`);
    await page.goto(`${url}/user/settings/account`);
    expect(await page.innerText('body')).toContain(user.email);
  });

  test('a user signs in through oauth2-proxy, whose sign-out ends the session here', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    const url = `http://${address}`;
    const app = await postern.addApp({ redirectUris: [`${url}/oauth2/callback`] });
    const flags = {
      provider: 'oidc',
      'oidc-issuer-url': postern.issuer,
      'client-id': app.id,
      'client-secret': app.secret,
      'redirect-url': app.redirectUri,
      'code-challenge-method': 'S256',
      'http-address': address,
      upstream: 'static://200',
      'email-domain': '*',
      'cookie-secret': randomBytes(16).toString('hex'),
      'cookie-secure': false,
      'backend-logout-url': postern.url('/oauth/logout?id_token_hint={id_token}'),
    };
    running.push(
      new Child(
        condaProgram('oauth2-proxy'),
        Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
      ),
    );
    await answers(`${url}/ping`);

    const page = await newPage();
    await page.goto(`${url}/oauth2/start?rd=/oauth2/userinfo`);
    await signInAndAllow(page);
    await page.waitForURL(`${url}/oauth2/userinfo`);
    expect(await page.innerText('body')).toContain(user.email);

    await page.goto(`${url}/oauth2/sign_out?rd=/ping`);
    await page.goto(postern.url('/account'));
    expect(new URL(page.url()).pathname).toBe('/login');
  });
});
