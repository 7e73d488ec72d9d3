import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import pg from 'pg';
import {
  addressOf,
  appWallet,
  BlockletAuthenticator,
  createConnectHandlers,
  issueDelegation,
  MemoryStorage,
  PostgresStorage,
} from '../../dist/src/sdk/did-connect/index.js';
import { readSignedToken } from '../../dist/src/sdk/did-connect/wire/signed-token.js';
import { newDatabase } from '../kit/databases.js';
import { http } from '../kit/http.js';
import { Child, eventually, freePort, ROOT } from '../kit/processes.js';
import { KEY_TYPES, SPOILT, Wallet } from '../kit/wallet.js';
import { connectApp } from './kit/connect-app.js';

const CLAIMS = {
  profile: { fields: ['fullName'], description: 'Your name' },
  signature: { type: 'mime:text/plain', data: 'Some text', description: 'Sign it' },
};

describe("against ArcBlock's own handlers", () => {
  const appInfo = { name: 'App', description: 'An app', icon: 'https://app.test/icon.png' };
  let baseUrl, theirs;
  beforeAll(async () => {
    baseUrl = `http://127.0.0.1:${await freePort()}`;
    const setup = JSON.stringify({ baseUrl, appInfo, claims: CLAIMS });
    theirs = new Child(process.execPath, [join(ROOT, 'test/sdk/kit/arcblock-app.js'), setup], {});
    await theirs.printed(/ready/);
  });
  afterAll(() => theirs.stop());

  test.each(Object.keys(KEY_TYPES))(
    'the scripted wallet passes with a key of %s, and gets the same messages from ours',
    async (type) => {
      const [wallet, ours] = [
        new Wallet(KEY_TYPES[type]),
        await connectApp({ authenticator: { appInfo } }),
      ];
      ours.handlers.attach({ action: 'a', claims: CLAIMS, onAuth() {} });
      for (const { url } of [
        (await http(`${baseUrl}/api/did/a/token`)).body,
        await ours.begin('a'),
      ])
        expect((await wallet.connect(url)).status).toBe('ok');
      await theirs.printed(new RegExp(wallet.did));
      const shapes = wallet.shown.map((message) => [
        Object.keys(message).toSorted(),
        message.version,
        message.chainInfo,
        message.requestedClaims.map(({ description, ...claim }) => claim),
      ]);
      expect(shapes.slice(2)).toEqual(shapes.slice(0, 2));
    },
  );
});

async function inPostgres() {
  const pool = new pg.Pool({ connectionString: await newDatabase(), allowExitOnIdle: true }).on(
    'error',
    () => {},
  );
  const storage = new PostgresStorage({ pool });
  await storage.createTable();
  return storage;
}

describe.each([
  ['memory', async () => new MemoryStorage()],
  ['PostgreSQL', inPostgres],
])('with sessions in %s', (_, makeStorage) => {
  let site, replica, storage, calls;
  const count = (name) => calls.filter((call) => call === name).length;

  beforeAll(async () => {
    storage = await makeStorage();
    const wallet = randomBytes(32);
    site = await connectApp({ storage, authenticator: { wallet }, sweepInterval: 0 });
    replica = await connectApp({
      storage,
      authenticator: { wallet, baseUrl: site.baseUrl },
      sweepInterval: 0,
    });
    const callbacks = Object.fromEntries(
      ['onStart', 'onConnect', 'onDecline', 'onComplete', 'onExpire'].map((name) => [
        name,
        () => void calls.push(name),
      ]),
    );
    const onAuth = async ({ updateSession, claims }) => {
      calls.push('onAuth');
      await updateSession({ status: 'completed', name: claims[0].value.fullName });
      await updateSession({ authToken: 'a-private-value' }, true);
    };
    for (const { handlers } of [site, replica]) {
      handlers.attach({ action: 'in', claims: CLAIMS, ...callbacks, onAuth });
      handlers.attach({ action: 'brief', expiresIn: 1, ...callbacks, onAuth });
    }
  });
  beforeEach(() => void (calls = []));

  test('a session finishes on another replica, and its secure values go once to the browser that began', async () => {
    const session = await site.begin('in');
    const wallet = new Wallet(undefined, (url, options) =>
      http(url.replace(site.baseUrl, replica.baseUrl), options),
    );
    expect((await wallet.connect(session.url)).status).toBe('ok');
    expect(calls).toEqual(['onStart', 'onConnect', 'onAuth', 'onComplete']);
    expect(JSON.stringify(await storage.read(session.token))).not.toContain('a-private-value');
    expect(await session.poll({})).toEqual({ status: 'succeed' });
    expect(await session.poll()).toMatchObject({
      status: 'succeed',
      did: wallet.did,
      authToken: 'a-private-value',
      values: { status: 'completed', name: 'Sample Holder' },
    });
    expect((await session.poll()).authToken).toBeUndefined();
  });

  test('an answer counts once, also when it is sent three times at once', async () => {
    const [wallet, { url }] = [new Wallet(), await site.begin('in')];
    const first = await wallet.scan(url);
    const second = await wallet.post(first, await wallet.answer(first));
    const answer = await wallet.answer(second);
    const results = [
      ...(await Promise.all([1, 2, 3].map(() => wallet.post(second, answer)))),
      await wallet.replay(),
      await wallet.scan(url),
    ];
    expect([
      results.filter(({ status }) => status === 'ok').length,
      count('onAuth'),
      count('onComplete'),
    ]).toEqual([1, 1, 1]);
  });

  test.each(Object.keys(SPOILT))('%s never reaches onAuth', async (name) => {
    const session = await site.begin('in');
    expect((await new Wallet().connect(session.url, SPOILT[name])).status).toBe('error');
    expect([count('onAuth'), (await session.poll()).status === 'succeed']).toEqual([0, false]);
  });

  test("a stranger's noise changes nothing, and a token is for one action", async () => {
    const [session, stranger] = [await site.begin('in'), new Wallet()];
    await stranger.connect(session.url, (answer) => ({
      ...answer,
      challenge: 'x',
      action: 'declineAuth',
    }));
    await http(stranger.last[0], { json: {} });
    expect([
      (await session.ask('timeout', {})).status,
      (await stranger.scan(session.url.replace('%252Fin%252F', '%252Fbrief%252F'))).status,
    ]).toEqual([400, 'error']);
    expect((await new Wallet().connect(session.url)).status).toBe('ok');
  });

  test('a decline is final; an expiry is reported once though nobody polls', async () => {
    const session = await site.begin('in');
    await new Wallet().connect(session.url, (answer) => ({ ...answer, action: 'declineAuth' }));
    expect([(await new Wallet().connect(session.url)).status, calls]).toEqual([
      'error',
      ['onStart', 'onDecline', 'onComplete'],
    ]);
    await site.begin('brief');
    await eventually(() =>
      Promise.all([site.handlers.sweep(), replica.handlers.sweep()]).then(() => count('onExpire')),
    );
    await site.handlers.sweep();
    expect([count('onExpire'), count('onComplete')]).toEqual([1, 2]);
  });

  test('a chained session gets the data of the one before, and only from the same wallet', async () => {
    let inherited;
    site.handlers.attach({ action: 'one', onAuth: () => ({ nextWorkflowData: { order: 7 } }) });
    site.handlers.attach({
      action: 'two',
      onAuth: ({ extraParams }) => void (inherited = extraParams.previousWorkflowData),
    });
    const [wallet, second] = [new Wallet(), await site.begin('two', 'previousWorkflowData=forged')];
    const { nextWorkflow } = await wallet.connect(
      (await site.begin('one', `nw=${encodeURIComponent(second.url)}`)).url,
    );
    expect([
      (await new Wallet().connect(nextWorkflow)).status,
      (await wallet.connect(nextWorkflow)).status,
      inherited,
    ]).toEqual(['error', 'ok', { order: 7 }]);
  });
});

test('a known DID is notified, is the only one let in, and the status is pushed', async () => {
  const [wallet, sent, relayed] = [new Wallet(), [], []];
  const site = await connectApp({
    connectedDidOnly: true,
    sendNotificationFn: (...args) => sent.push(args),
    sendToRelayFn: (_topic, _event, { status }) => relayed.push(status),
  });
  site.handlers.attach({ action: 'in', onAuth() {} });
  expect((await site.begin('in')).error).toMatch(/known DID/);
  const session = await site.begin('in', '', { 'x-connected-did': wallet.did });
  expect(sent).toEqual([
    [
      wallet.did,
      { type: 'connect', url: session.url, checkUrl: expect.stringContaining(session.token) },
    ],
  ]);
  const events = session.ask('events');
  expect([
    (await new Wallet().connect(session.url)).status,
    (await wallet.connect(session.url)).status,
  ]).toEqual(['error', 'ok']);
  expect([relayed, (await events).text]).toEqual([
    ['scanned', 'succeed'],
    expect.stringContaining('"status":"succeed"'),
  ]);
});

test("a member speaks in its master's name, for the delegated claim types alone", async () => {
  const [master, member] = [appWallet(randomBytes(32)), appWallet(randomBytes(32))];
  const { delegator, delegation } = await issueDelegation({
    wallet: master,
    agentDid: member.address,
    claims: ['profile'],
    expiresIn: 60,
  });
  const site = await connectApp({
    authenticator: {
      wallet: member,
      delegator,
      delegation,
      appInfo: { name: 'Master' },
      memberAppInfo: { name: 'Member' },
    },
  });
  site.handlers.attach({ action: 'name', claims: { profile: CLAIMS.profile }, onAuth() {} });
  site.handlers.attach({ action: 'more', claims: CLAIMS, onAuth() {} });
  const wallet = new Wallet();
  expect([
    (await wallet.connect((await site.begin('name')).url)).status,
    (await wallet.connect((await site.begin('more')).url)).status,
  ]).toEqual(['ok', 'error']);
  expect(wallet.shown[0]).toMatchObject({
    iss: `did:abt:${master.address}`,
    appInfo: { name: 'Master' },
    memberAppInfo: { name: 'Member' },
    verifiableClaims: [{ type: 'certificate', content: delegation }],
  });
});

test('createConnectHandlers, and an action attached within a route, open sessions too', async () => {
  const { app, baseUrl, handlers } = await connectApp();
  const connect = createConnectHandlers({
    authenticator: new BlockletAuthenticator({ wallet: randomBytes(32), baseUrl }),
    storage: new MemoryStorage(),
    sweepInterval: 0,
  });
  const completed = [];
  app.post('/api/did/connect', connect.handleSessionCreate).use(connect.middleware);
  app.get('/start', (req, res) =>
    handlers
      .attach({ action: 'own', onComplete: ({ session }) => completed.push(session.userDid) })(
        req,
        res,
      )
      .then((url) => res.json({ url })),
  );
  const wallet = new Wallet();
  for (const reply of [
    await http(`${baseUrl}/api/did/connect`, { json: {} }),
    await http(`${baseUrl}/start`),
  ])
    expect((await wallet.connect(reply.body.url)).status).toBe('ok');
  expect(completed).toEqual([wallet.did]);
});

test('no change to a signed token passes, and no text but a DID is an address', async () => {
  const { key, did } = new Wallet();
  const token = await key.signJWT({ challenge: 'A' }, true, '1.1.0');
  expect((await readSignedToken(token, key.publicKey)).signer.address).toBe(did);
  await fc.assert(
    fc.asyncProperty(fc.nat(token.length - 3), fc.string({ minLength: 1 }), async (at, text) => {
      expect(
        await readSignedToken(token.slice(0, at) + text + token.slice(at), key.publicKey),
      ).toBeUndefined();
      expect([addressOf(text), addressOf(`did:x:${did}`), addressOf(`did:abt:${did}`)]).toEqual([
        undefined,
        undefined,
        did,
      ]);
    }),
  );
});
