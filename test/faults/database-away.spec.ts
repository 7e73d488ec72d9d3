import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import pg from 'pg';
import { outcome } from '../kit/http.js';
import { Postern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';
import { Cluster } from './cluster.js';
import { whileFull } from './small-disk.js';

const cluster = new Cluster({ smallDisk: true });
const postern = new Postern();

beforeAll(async () => {
  await cluster.create();
  await postern.prepare({ DATABASE_URL: cluster.url, POSTERN_DATABASE_TIMEOUT: '1s' });
  await postern.start();
  await postern.setUp();
});

afterAll(() => postern.stop().finally(() => cluster.remove()));

const ready = () =>
  eventually(async () => (await postern.request('/health/ready')).status === 200, 'readiness');
const waiters = async () =>
  (await cluster.sql(`SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock'`)).length;

async function whileLocked(table: string, work: () => Promise<void>): Promise<void> {
  const holder = new pg.Client(cluster.url);
  await holder.connect();
  try {
    await holder.query(`BEGIN; LOCK ${table}`);
    await work();
  } finally {
    await holder.end();
  }
}

test.each([
  ['gone', () => cluster.crash(), () => cluster.start()],
  ['frozen', async () => cluster.freeze(), async () => cluster.thaw()],
])('with the database %s, callers are told to retry, and then succeed', async (_, fail, mend) => {
  const app = await postern.addApp();
  const { user, browser } = await postern.signedIn();
  const [tokens, code] = [await app.tokens(browser), await app.code(browser)];
  const form = await postern.browser().open('/login');
  const ask = () =>
    Promise.all([
      app.refresh(tokens.refresh_token),
      app.post('/oauth/introspect', { token: tokens.access_token }),
      postern.userinfo(tokens.access_token),
      browser.api('GET', '/api/user'),
      browser.open('/account'),
      browser.open(app.url()),
      form.signIn(user),
      postern.request('/health/ready'),
    ]);

  await fail();
  try {
    for (const replies of [await ask(), await ask()]) {
      for (const { url, status, headers } of replies)
        expect([url, status, headers.get('retry-after')]).toEqual([url, 503, '2']);
    }
    expect(outcome(await app.redeem(code))).toBe('503 temporarily_unavailable');
    expect((await postern.request('/health/live')).status).toBe(200);
  } finally {
    await mend();
  }

  await ready();
  expect(outcome(await app.refresh(tokens.refresh_token))).toBe('200');
  expect(outcome(await app.redeem(code))).toBe('200');
});

test('a write that finds no room in the database is refused clearly, and works later', async () => {
  const disk = await cluster.moveToSmallDisk('regions');
  const add = () => postern.owner.api('POST', '/api/admin/regions', { name: 'North' });
  await whileFull(disk, async () => {
    const { status, headers } = await add();
    expect([status, headers.get('retry-after')]).toEqual([503, '2']);
    await eventually(() => postern.server.stderr.includes('No space left'), 'the reason');
    expect((await postern.owner.api('GET', '/api/admin/regions')).status).toBe(200);
  });
  expect((await add()).status).toBe(201);
});

test('a request that waits too long for a lock fails alone, and leaves no backend waiting', async () => {
  await whileLocked('regions', async () => {
    expect((await postern.owner.api('GET', '/api/admin/regions')).status).toBe(503);
    await ready();
    await eventually(async () => (await waiters()) === 0, 'the backend to leave');
  });
});

test('migrations and the nightly maintenance may wait longer than a request', async () => {
  await postern.stop();
  await cluster.sql(`UPDATE maintenance_runs SET started_at = '2001-01-01'`);
  const outwait = async () => {
    await eventually(waiters, 'a query to wait');
    await sleep(1800);
  };
  let started: Promise<Postern>;
  await whileLocked('upload_reservations', async () => {
    await whileLocked('migrations', async () => {
      started = postern.start();
      await outwait();
    });
    await started;
    await outwait();
  });
  await eventually(() => postern.server.stderr.includes('maintenance has run'), 'the maintenance');
  expect(postern.server.stderr).not.toContain('left something undone');
});

test('a frozen database is not waited for by each request, nor by SIGTERM', async () => {
  cluster.freeze();
  await eventually(async () => {
    await postern.request('/health/ready');
    return postern.server.stderr.includes('PostgreSQL is not answering');
  }, 'a request that is refused without a query');
  expect((await postern.stop()).status).toBe(0);
});
