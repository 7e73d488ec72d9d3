import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { App, DEVICE_CODE } from '../kit/app.js';
import { addTotp, totp } from '../kit/factors.js';
import { callerOf, multipart, png } from '../kit/files.js';
import { listen, outcome, succeeded } from '../kit/http.js';
import { useMailbox } from '../kit/mailbox.js';
import { Postern } from '../kit/postern.js';
import { eventually, freePort } from '../kit/processes.js';
import { balanced } from './balancer.js';
import { Cluster, databaseUrl } from './cluster.js';
import { type Proxy, startNginx, startPgBouncer } from './proxies.js';

const mailbox = useMailbox();

describe.each([
  ['by themselves', false],
  ['behind nginx and through PgBouncer', true],
])('two replicas that take turns, %s', (_, proxied) => {
  const cluster = new Cluster();
  const proxies: Proxy[] = [];
  const replicas = [new Postern()];
  let front: Postern;

  beforeAll(async () => {
    const [first] = replicas;
    const port = await freePort();
    if (proxied) proxies.push(await startPgBouncer((await cluster.create()).port));
    await first.prepare({
      POSTERN_SMTP_URL: mailbox.url,
      ...(proxied && {
        DATABASE_URL: databaseUrl(proxies[0].port),
        POSTERN_PREPARED_STATEMENTS: 'off',
        POSTERN_ISSUER: 'https://example.test/auth',
        POSTERN_TRUST_PROXY: 'loopback',
      }),
    });
    await first.start();
    replicas.push(await first.replica());
    front = balanced(replicas);
    if (proxied) {
      proxies.push(await startNginx(port, [first.port, replicas[1].port]));
      front = Object.assign(new Postern(), first, { port });
    }
    await front.setUp();
  });

  afterAll(async () => {
    try {
      await Promise.all(replicas.map((replica) => replica.stop()));
    } finally {
      await Promise.all([...proxies.map((proxy) => proxy.stop()), cluster.remove()]);
    }
  });

  const idle = () =>
    eventually(async () => (await front.sql('SELECT FROM pgboss.job')).length === 0, 'the jobs');

  test('share a sign-in, consent, a code and its refreshes', async () => {
    const [app, user] = [await front.addApp(), await front.addUser()];
    const consent = await (await front.browser().open(app.url())).signIn(user);
    const { code } = (await consent.approve()).callback;
    let tokens = succeeded(await app.redeem(code));
    for (let turn = 0; turn < 2; turn++)
      tokens = succeeded(await app.refresh(tokens.refresh_token));
    expect((await front.userinfo(tokens.access_token)).body.sub).toBe(user.id);
  });

  test('carry a long request through the sign-in', async () => {
    const [app, user] = [await front.addApp(), await front.addUser()];
    const state = 's'.repeat(2000);
    const consent = await (await front.browser().open(app.url({ state }))).signIn(user);
    expect((await consent.approve()).callback.state).toBe(state);
  });

  test('spend a code once when both get it at the same moment', async () => {
    const app = await front.addApp();
    const code = await app.code(front.owner);
    const replies = await Promise.all(Array.from({ length: 8 }, () => app.redeem(code)));
    expect(replies.map(outcome).toSorted()).toEqual(['200', ...Array(7).fill('400 invalid_grant')]);
  });

  test('share the approval of a device', async () => {
    const tv = await front.addApp({ confidential: false, grantTypes: [DEVICE_CODE] });
    const user = await front.addUser();
    const device = succeeded(await tv.post('/oauth/device', { scope: 'openid' }));
    const poll = () =>
      tv.post('/oauth/token', { grant_type: DEVICE_CODE, device_code: device.device_code });
    const entry = await front.browser().open(device.verification_uri);
    await (await (await entry.submit({ user_code: device.user_code })).signIn(user)).approve();
    expect(decodeJwt(succeeded(await poll()).id_token).sub).toBe(user.id);
    expect(outcome(await poll())).toBe('400 invalid_grant');
  });

  test('share a mailed link, which works once', async () => {
    const { id, email } = await front.addUser({ emailVerified: true });
    await (await front.browser().open('/login/link')).submit({ email });
    const { link } = await mailbox.next(email);
    const { browser } = await (await front.browser().open(link)).submit();
    expect((await browser.api('GET', '/api/user')).body.id).toBe(id);
    expect((await front.browser().open(link)).status).toBe(403);
  });

  test('share a second factor, whose code works once', async () => {
    const { user, browser } = await front.signedIn();
    const code = totp((await addTotp(browser)).secret, 1);
    const signIn = async () =>
      (await (await front.browser().open('/login')).signIn(user)).submit({ code });
    expect((await (await signIn()).browser.api('GET', '/api/user')).status).toBe(200);
    expect((await signIn()).text).toContain('That code is wrong');
  });

  test('share a logout, and each app hears of it once', async () => {
    const receiver = await listen();
    try {
      const { browser } = await front.signedIn();
      const paths = Array.from({ length: 20 }, (_, index) => `/${index}`);
      for (const path of paths) {
        const settings = { skipConsent: true, backchannelLogoutUri: receiver.url + path };
        await (await front.addApp(settings)).tokens(browser);
      }
      const cookies = new Map(browser.cookies);
      await browser.signOut();
      for (const replica of replicas) {
        const copy = Object.assign(replica.browser(), { cookies: new Map(cookies) });
        expect((await copy.api('GET', '/api/user')).status).toBe(401);
      }
      await idle();
      const heard = receiver.requests.map(({ url }) => url);
      expect([heard.length, new Set(heard)]).toEqual([paths.length, new Set(paths)]);
    } finally {
      await receiver.close();
    }
  });

  test('refuse on the next request what the other has revoked', async () => {
    for (const [here, there] of [replicas, replicas.toReversed()]) {
      const app = await front.addApp();
      const { user, browser } = await front.signedIn();
      const [one, two] = [await app.tokens(browser), await app.tokens(browser)];
      const statusOf = async ({ access_token }) => (await there.userinfo(access_token)).status;
      expect([await statusOf(one), await statusOf(two)]).toEqual([200, 200]);

      await new App(here, app).post('/oauth/revoke', { token: one.refresh_token });
      expect([await statusOf(one), await statusOf(two)]).toEqual([401, 200]);
      const owner = Object.assign(here.browser(), { cookies: front.owner.cookies });
      succeeded(await owner.api('POST', `/api/admin/users/${user.id}/disable`));
      expect(await statusOf(two)).toBe(401);
    }
  });

  test('take an upload of the largest size', async () => {
    const bytes = Buffer.concat([await png()], 1_572_864);
    const reply = await callerOf(front, front.owner)('/api/uploads', multipart(bytes));
    expect(reply.status).toBe(200);
  });
});
