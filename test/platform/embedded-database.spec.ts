import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { query } from '../kit/databases.js';
import { Postern } from '../kit/postern.js';
import { eventually, ROOT, scratch } from '../kit/processes.js';

const NOBODY = 65_534;

let postern;

afterEach(() => postern.stop());

async function prepare(options) {
  postern = await new Postern().prepare({ DATABASE_URL: '' }, options);
  return join(postern.directory, 'data/postgres');
}

function modeOf(path) {
  return (statSync(path).mode & 0o777).toString(8);
}

function serverPid(cluster) {
  return Number.parseInt(readFileSync(join(cluster, 'postmaster.pid'), 'utf8'));
}

/** Those of these processes that still run, and their children. */
function family(...pids) {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat='], { encoding: 'utf8' });
  const rows = table
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  return rows
    .filter(
      ([pid, parent, state]) =>
        !state.startsWith('Z') && (pids.includes(+pid) || pids.includes(+parent)),
    )
    .map(([pid]) => +pid);
}

function keeperOf(server) {
  return Number(execFileSync('ps', ['-o', 'ppid=', '-p', String(server)], { encoding: 'utf8' }));
}

test('it is private, UTF-8 and off the network, and stops with the server', async () => {
  const cluster = await prepare();
  await postern.start([]);
  const [settings] = await query(
    { host: cluster, user: 'postern', database: 'postgres' },
    `SELECT current_setting('server_encoding') AS encoding, lower('Ä') AS lower, current_setting('listen_addresses') AS listens`,
  );
  expect(settings).toEqual({ encoding: 'UTF8', lower: 'ä', listens: '' });
  expect(
    [join(cluster, '..'), cluster, join(cluster, '.s.PGSQL.5432'), `${cluster}.log`].map(modeOf),
  ).toEqual(['700', '700', '700', '600']);

  const processes = family(keeperOf(serverPid(cluster)), serverPid(cluster));
  expect((await postern.stop()).status).toBe(0);
  expect(existsSync(join(cluster, 'postmaster.pid'))).toBe(false);
  await eventually(() => family(...processes).length === 0, 'every process to end');
});

test('users, clients, keys, sessions and tokens survive a restart', async () => {
  await prepare();
  await (await postern.start([])).setUp();
  const app = await postern.addApp();
  const { user, browser } = await postern.signedIn();
  const tokens = await app.tokens(browser);
  const keys = (await postern.request('/.well-known/jwks.json')).body;

  await postern.restart();
  expect(postern.setupLink).toBeUndefined();
  expect((await postern.request('/.well-known/jwks.json')).body).toEqual(keys);
  expect((await postern.userinfo(tokens.access_token)).body.sub).toBe(user.id);
  expect((await app.refresh(tokens.refresh_token)).status).toBe(200);
  expect((await browser.open('/account')).text).toContain(user.username);
  await postern.browser().signIn(user);
});

test('it works below a 0700 directory and a long path, and loosens nothing', async () => {
  const locked = scratch();
  const cwd = join(locked, 'ü ' + 'long-'.repeat(20), 'path-'.repeat(20));
  mkdirSync(cwd, { recursive: true, mode: 0o700 });
  const cluster = await prepare({ cwd });
  await (await postern.start([])).setUp();

  expect((await postern.cli(['users', 'list', '--json'])).json).toMatchObject([
    { username: 'root' },
  ]);
  expect([locked, join(cwd, '..'), cwd].map(modeOf)).toEqual(['700', '700', '700']);
  expect(existsSync(join(cluster, 'base'))).toBe(true);
});

test('it works for an ordinary user, and for root, from a checkout that only they can enter', async () => {
  const home = mkdtempSync(join(tmpdir(), 'postern-home-'));
  try {
    // Another run may be saving a code cache, whose draft is gone a moment later.
    const filter = (path) => !/\.cache\.\d+$/.test(path);
    for (const name of ['package.json', 'dist', 'assets'])
      cpSync(join(ROOT, name), join(home, name), { recursive: true, filter });
    // Hard links where the file system has them, since a copy takes far longer.
    const copy = 'cp -al "$1" "$2" 2>/dev/null || { rm -rf "$2"; cp -Rp "$1" "$2"; }';
    execFileSync('sh', ['-c', copy, 'sh', join(ROOT, 'node_modules'), join(home, 'node_modules')]);
    const main = join(home, 'dist/src/main.js');
    const accounts = process.getuid() === 0 ? [{}, { uid: NOBODY, gid: NOBODY }] : [{}];
    for (const account of accounts) {
      const cwd = mkdtempSync(join(home, 'work-'));
      if (account.uid) for (const path of [home, cwd]) chownSync(path, NOBODY, NOBODY);
      await prepare({ cwd, ...account });
      await postern.start([], { main });
      expect((await postern.request('/health/ready')).status).toBe(200);
      await postern.stop();
      expect(modeOf(home)).toBe('700');
    }
  } finally {
    await postern.stop();
    execFileSync('rm', ['-rf', home]);
  }
}, 180_000);

test('kill -9 of Postern leaves no orphan, and it starts again at once', async () => {
  const cluster = await prepare();
  await (await postern.start([])).setUp();
  const processes = family(keeperOf(serverPid(cluster)), serverPid(cluster));
  await postern.stop('SIGKILL');
  await eventually(() => family(...processes).length === 0, 'every process to end');

  await postern.start([]);
  await postern.stop('SIGKILL');
  await postern.start([]);
  expect((await postern.owner.open('/account')).text).toContain('root');
});

test('it recovers from kill -9 of everything, even when another cluster has the old process id', async () => {
  const cluster = await prepare();
  await (await postern.start([])).setUp();
  const processes = family(keeperOf(serverPid(cluster)), serverPid(cluster));
  const lockFile = readFileSync(join(cluster, 'postmaster.pid'), 'utf8');
  postern.server.process.kill('SIGSTOP');
  execFileSync('sh', ['-c', 'kill -9 "$@" || true', 'sh', ...processes.map(String)], {
    stdio: 'ignore',
  });
  await postern.stop('SIGKILL');
  const neighbour = await (await new Postern().prepare({ DATABASE_URL: '' })).start([]);
  const taken = String(serverPid(join(neighbour.directory, 'data/postgres')));
  if (process.platform === 'linux')
    writeFileSync(join(cluster, 'postmaster.pid'), lockFile.replace(/^\d+/, taken));

  await postern.start([]).finally(() => neighbour.stop());
  expect((await postern.owner.open('/account')).text).toContain('root');
});

test('a running Postern starts PostgreSQL again after it is killed, answering 503 meanwhile', async () => {
  const cluster = await prepare();
  await (await postern.start([])).setUp();
  const app = await postern.addApp();
  const { refresh_token } = await app.tokens(postern.owner);
  const killed = serverPid(cluster);
  process.kill(killed, 'SIGKILL');

  const statuses = new Set();
  await eventually(async () => {
    const { status } = await app.refresh(refresh_token);
    statuses.add(status);
    return status === 200 && serverPid(cluster) !== killed;
  }, 'the database to return');
  expect([...statuses].filter((status) => status !== 503)).toEqual([200]);
});

test('commands share it: several at once on a new directory, and with a server that outlasts them', async () => {
  const cluster = await prepare();
  const add = (name) => postern.cli(['regions', 'add', `--name=${name}`]);
  const [first, second] = await Promise.all([add('North'), add('South'), postern.start([])]);
  expect([first.stderr, second.stderr]).toEqual(['', '']);
  expect((await postern.request('/health/ready')).status).toBe(200);

  await postern.stop();
  expect((await postern.cli(['regions', 'list', '--json'])).json).toHaveLength(2);
  expect(existsSync(join(cluster, 'postmaster.pid'))).toBe(false);
});

test('a cluster that cannot start is reported with its log, and left as it is', async () => {
  const cluster = await prepare();
  await postern.cli(['migrate', 'status']);
  writeFileSync(join(cluster, 'PG_VERSION'), '12\n');
  chmodSync(join(cluster, 'PG_VERSION'), 0o600);
  const { status, stderr } = await postern.cli(['serve']);
  expect(status).toBe(1);
  expect(stderr).toMatch(/POSTERN_DATA_DIR.*did not start[^]*incompatible/);
  expect(existsSync(join(cluster, 'base'))).toBe(true);
});
