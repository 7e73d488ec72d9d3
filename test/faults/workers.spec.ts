import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { listen } from '../kit/http.js';
import { Postern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';

const postern = new Postern();

beforeAll(async () => {
  await postern.prepare({ DATABASE_URL: '' });
  await postern.start(['--migrate', '--workers', '2']);
});

afterAll(() => postern.stop());

const workers = (count: number): Promise<number[]> =>
  eventually(() => {
    const lines = postern.server.stderr.split('\n').filter((line) => /worker is ready/.test(line));
    return lines.length === count && lines.map((line) => JSON.parse(line).pid);
  }, `${count} workers`);

test('workers on a new embedded database print one banner, whose link works', async () => {
  expect(new Set(await workers(2)).size).toBe(2);
  expect(postern.server.stdout.match(/Postern is ready|\/setup\?token=/g)).toHaveLength(2);
  await postern.setUp();
});

test('a worker that dies is replaced, and its replacement serves', async () => {
  const [first, second] = await workers(2);
  process.kill(first, 'SIGKILL');
  await workers(3);
  process.kill(second, 'SIGKILL');
  await eventually(() => postern.server.stderr.includes(`"pid":${second},"how"`), 'its end');
  expect((await postern.owner.api('GET', '/api/user')).status).toBe(200);
  await workers(4);
  expect(postern.server.stdout.match(/Postern is ready/g)).toHaveLength(1);
});

test('a worker that cannot start fails the command, with one message', async () => {
  const taken = await listen();
  const env = { PORT: String(taken.port) };
  const result = await postern.cli(['serve', '--workers=2'], { env }).finally(() => taken.close());
  expect([result.status, result.stdout]).toEqual([1, '']);
  expect(result.stderr.match(/another program is using it/g)).toHaveLength(1);
  expect((await postern.cli(['serve', '--workers=0'])).status).toBe(2);
});

test('SIGTERM lets a request in flight finish, and then leaves nothing running', async () => {
  const pids = await workers(4);
  const busy = connect(postern.port, '127.0.0.1');
  const body = 'grant_type=refresh_token&client_id=nobody';
  const headers = [
    'host: x',
    'expect: 100-continue',
    'content-type: application/x-www-form-urlencoded',
    `content-length: ${body.length}`,
  ];
  busy.write(['POST /oauth/token HTTP/1.1', ...headers, '', ''].join('\r\n'));
  await once(busy, 'data');
  busy.pause();

  const { server } = postern;
  const stopped = postern.stop();
  await eventually(() => server.stderr.match(/"Stopping"/g)?.length === 2, 'the signals');
  busy.write(body);
  expect(await text(busy)).toMatch(/^HTTP\/1.1 401[^]*invalid_client/);
  expect((await stopped).status).toBe(0);
  for (const pid of pids) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
  expect(existsSync(join(postern.directory, 'data/postgres/postmaster.pid'))).toBe(false);
});
