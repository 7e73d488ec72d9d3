import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import pg from 'pg';
import {
  MemoryStorage,
  PostgresStorage,
  sessionTableSql,
  WalletAuthenticator,
  WalletHandlers,
} from '../../../src/sdk/did-connect/index.js';
import { newDatabase } from '../../kit/databases.js';
import { newKey, openMessage, Wallet } from '../../kit/wallet.js';
import { passTime, PROFILE } from '../kit/connect-site.js';

const memory = new MemoryStorage();
const authenticator = new WalletAuthenticator({ wallet: newKey(), baseUrl: 'https://notes.test' });
let pools;

beforeAll(async () => {
  const connectionString = await newDatabase();
  pools = [0, 1].map(() => new pg.Pool({ connectionString, max: 3 }));
  await pools[0].query(sessionTableSql());
});

afterAll(() => Promise.all(pools.map((pool) => pool.end())));

describe.each([
  ['memory', () => [memory, memory]],
  ['PostgreSQL', () => pools.map((pool) => new PostgresStorage({ pool }))],
])('two replicas on %s', (_name, storages) => {
  let actions = 0;

  function replicas(options = {}) {
    const calls = { onAuth: jest.fn(options.onAuth), onExpire: jest.fn(), onComplete: jest.fn() };
    const action = `action-${(actions += 1)}`;
    const handlers = storages().map((storage) => new WalletHandlers({ authenticator, storage }));
    const flows = handlers.map((each) => each.flow({ action, ...options, ...calls }));
    const sweep = () => Promise.all(handlers.map((each) => each.sweep()));
    return { ...calls, flows, sweep };
  }

  const wallet = new Wallet();
  const scan = async (flow, token) => openMessage(await flow.authRequest({ token }));
  const answer = async (flow, token, request) =>
    openMessage(await flow.authAnswer({ token, ...(await wallet.compose(request)) }));

  test('share a session, with its dynamic claims and its values', async () => {
    const { flows } = replicas({
      onConnect: () => PROFILE,
      onAuth: ({ updateSession }) =>
        Promise.all([updateSession({ a: '\0' }), updateSession({ b: 2 }, true)]),
    });
    const [one, other] = flows;
    const params = { odd: '\0\ud800' };
    const { token, secret } = await one.start({ params });
    const second = await answer(one, token, await scan(other, token));
    expect((await answer(other, token, second)).status).toBe('ok');
    expect(await one.redeem(secret)).toMatchObject({
      userDid: wallet.did,
      extraParams: params,
      values: { a: '\0' },
      secureValues: { b: 2 },
    });
  });

  test('take one of many answers sent at once, and release one result', async () => {
    const { flows, onAuth, onComplete } = replicas();
    const { token, secret } = await flows[0].start();
    const request = await scan(flows[0], token);
    const many = [...flows, ...flows, ...flows];
    const replies = await Promise.all(many.map((flow) => answer(flow, token, request)));
    expect(replies.filter(({ status }) => status === 'ok')).toHaveLength(1);
    const results = await Promise.all(many.map((flow) => flow.redeem(secret)));
    expect(results.filter(Boolean)).toHaveLength(1);
    expect(onAuth).toHaveBeenCalledTimes(1);
    expect(onComplete).toHaveBeenCalledTimes(1);
  });

  test('expire a session once, and then delete it', async () => {
    const { flows, sweep, onExpire, onComplete } = replicas();
    const { token } = await flows[0].start();
    expect(await sweep()).toEqual([0, 0]);
    passTime(301);
    await Promise.all([sweep(), flows[1].status({ token })]);
    expect(await flows[0].status({ token })).toEqual({ status: 'expired' });
    passTime(61);
    await sweep();
    expect(await storages()[0].read(token)).toBeUndefined();
    expect(onExpire).toHaveBeenCalledTimes(1);
    expect(onComplete).toHaveBeenCalledTimes(1);
  });

  test('do not expire a session while onAuth runs, nor keep its result for ever', async () => {
    const { flows, sweep, onExpire } = replicas({
      expiresIn: 1,
      async onAuth() {
        passTime(2);
        await sweep();
      },
    });
    const { token, secret } = await flows[0].start();
    expect((await answer(flows[0], token, await scan(flows[0], token))).status).toBe('ok');
    expect(onExpire).not.toHaveBeenCalled();
    passTime(61);
    expect(await flows[1].redeem(secret)).toBeUndefined();
  });

  test('change a record only if everything expected holds', async () => {
    const [storage] = storages();
    const { token, expiresAt } = await replicas().flows[0].start();
    const wrong = { statuses: ['scanned'], step: 1, challenge: null, released: true };
    for (const [name, value] of Object.entries({ ...wrong, expiresAfter: expiresAt }))
      expect(await storage.update(token, { [name]: value }, { step: 5 })).toBeUndefined();
    const record = await storage.read(token);
    const changed = await storage.update(token, { challenge: record.challenge }, { step: 5 });
    expect(changed).toEqual({ ...record, step: 5 });
  });
});

test('a table is made only when asked for, and only under a plain name', async () => {
  const [one, other] = pools.map((pool) => new PostgresStorage({ pool, table: 'public.asked' }));
  await expect(one.read('x')).rejects.toThrow(/does not exist/);
  await Promise.all([one.createTable(), other.createTable()]);
  expect(await one.read('x')).toBeUndefined();
  expect(() => new PostgresStorage({ pool: pools[0], table: 'a; b' })).toThrow(/name/);
});
