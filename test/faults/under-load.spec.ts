import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from '@jest/globals';
import type { App } from '../kit/app.js';
import { outcome } from '../kit/http.js';
import { Postern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';
import { Cluster, databaseUrl } from './cluster.js';
import { Forwarder } from './forwarder.js';
import { Load, type Tokens } from './load.js';

const [primary, standby, address] = [new Cluster(), new Cluster(), new Forwarder()];
const replicas = [new Postern()];
const chains: Tokens[] = [];
let app: App;
let user: { username: string; password: string };
let load: Load;

beforeAll(async () => {
  await primary.create();
  await address.open(primary.port);
  const [first] = replicas;
  await first.prepare({
    DATABASE_URL: databaseUrl(address.port),
    POSTERN_DATABASE_TIMEOUT: '2s',
    POSTERN_RATE_LIMITS: 'off',
  });
  await Promise.all([standby.follow(primary), first.start()]);
  await first.setUp();
  replicas.push(await first.replica());
  app = await first.addApp({ skipConsent: true });
  const person = await first.signedIn();
  user = person.user;
  for (let count = 0; count < 6; count++) chains.push(await app.tokens(person.browser));
});

afterAll(async () => {
  try {
    await Promise.all(replicas.map((replica) => replica.stop()));
  } finally {
    address.close();
    await Promise.all([primary.remove(), standby.remove()]);
  }
});

beforeEach(async () => {
  load = new Load(replicas, app, user, chains);
  load.start();
  await load.progress();
});

afterEach(() => load.stop());

async function expectNothingLost(): Promise<void> {
  await load.progress();
  await load.stop();
  expect(load.wrong).toEqual([]);
  expect(load.retries).toBeGreaterThan(0);
  for (const replica of replicas)
    await eventually(async () => (await replica.request('/health/ready')).status === 200);

  const regions = await replicas[0].sql('SELECT name FROM regions');
  expect(regions.map(({ name }) => name)).toEqual(expect.arrayContaining(load.regions));
  for (const browser of load.sessions)
    expect((await browser.api('GET', '/api/user')).status).toBe(200);
  for (const { access_token, refresh_token } of load.revoked) {
    expect((await replicas[1].userinfo(access_token)).status).toBe(401);
    expect(outcome(await app.refresh(refresh_token))).toBe('400 invalid_grant');
  }
  for (const code of load.spentCodes)
    expect(outcome(await app.redeem(code))).toBe('400 invalid_grant');
  for (const [index, { refresh_token }] of chains.entries()) {
    const reply = await app.refresh(refresh_token);
    expect(outcome(reply)).toBe('200');
    chains[index] = reply.body;
  }
}

test('kill -9 of a replica loses nothing and signs nobody out', async () => {
  await replicas[1].stop('SIGKILL');
  await load.disturbed();
  await replicas[1].start([]);
  await expectNothingLost();
});

test('a crash of PostgreSQL loses nothing, and service resumes by itself', async () => {
  await primary.crash();
  await load.disturbed();
  await primary.start();
  await expectNothingLost();
});

test('when the primary falls silent and its standby is promoted, nothing is lost', async () => {
  primary.freeze();
  await load.disturbed();

  // The address moves first, so for a while it leads to a standby.
  address.target = standby.port;
  await eventually(async () => {
    expect((await replicas[0].request('/health/ready')).status).toBe(503);
    return replicas[0].server.stderr.includes('leads to a standby');
  }, 'the standby to be refused');

  await standby.sql('SELECT pg_promote()');
  await expectNothingLost();
});
