import { toBase58 } from '@ocap/util';
import { describe, expect, jest, test } from '@jest/globals';
import nacl from 'tweetnacl';
import sealedBox from 'tweetnacl-sealedbox-js';
import { MemoryStorage } from '../../../src/sdk/did-connect/index.js';
import { authUrlIn, KEY_TYPES, Wallet } from '../../kit/wallet.js';
import { passTime, PROFILE, site } from '../kit/connect-site.js';

describe.each(KEY_TYPES)('with a %s key', (type) => {
  test('a wallet signs in, and onAuth gets the answers of all steps at once', async () => {
    const app = await site({ claims: [PROFILE, { signature: { data: 'Hello' } }] });
    const [page, wallet] = [await app.open(), new Wallet(type)];
    expect(await wallet.connect(page.url)).toMatchObject({ status: 'ok' });
    expect(await page.poll()).toMatchObject({ status: 'succeed', did: wallet.did });
    expect(app.answers()).toMatchObject([{ value: wallet.profile }, { type: 'signature' }]);
    for (const name of ['onStart', 'onConnect', 'onAuth', 'onComplete'])
      expect(app[name]).toHaveBeenCalledTimes(1);
  });

  test.each([
    ['challenge', 'scanned', 0],
    ['key', 'scanned', 0],
    ['junk', 'scanned', 0],
    ['switch', 'forbidden', 0],
    ['empty', 'error', 0],
    ['replay', 'succeed', 1],
  ])('the fault %s is refused and leaves the session %s', async (fault, status, calls) => {
    const app = await site({ claims: PROFILE });
    const page = await app.open();
    expect(await new Wallet(type).connect(page.url, { fault })).toMatchObject({ status: 'error' });
    expect((await page.poll()).status).toBe(status);
    expect(app.onAuth).toHaveBeenCalledTimes(calls);
    const retry = await new Wallet().connect(page.url);
    expect(retry.status).toBe(status === 'scanned' ? 'ok' : 'error');
  });

  test('an unhashed token counts only where its signature covers the body', async () => {
    const page = await (await site()).open();
    const { status } = await new Wallet(type).connect(page.url, { version: '1.0.0' });
    expect(status).toBe(type === 'ed25519' ? 'ok' : 'error');
  });
});

test('an answer that does not prove itself changes nothing', async () => {
  const app = await site();
  const [page, wallet] = [await app.open(), new Wallet()];
  const request = await wallet.scan(page.url);
  const { appPk, authInfo } = await (await fetch(request.url)).json();
  const header = Buffer.from('{"alg":"ES256K","type":"JWT"}').toString('base64url');
  const honest = await wallet.compose(request);
  const bodies = [
    {},
    { userPk: appPk, userInfo: authInfo },
    { ...honest, userInfo: honest.userInfo.replace(/^[^.]+/, header) },
    await wallet.compose(request, { action: 'declineAuth', fault: 'challenge' }),
  ];
  const iss = `did:foo:${wallet.did}`;
  for (const fields of [{ exp: '' }, { exp: '5' }, { nbf: '9999999999' }, { iss }, { action: 'x' }])
    bodies.push(await wallet.compose(request, { fields }));
  const before = await page.poll();
  for (const body of bodies) expect((await wallet.send(request.url, body)).status).toBe('error');
  expect(await page.poll()).toEqual(before);
  const submit = `${request.url.replace('?', '/submit?')}&${new URLSearchParams(honest).toString()}`;
  expect((await wallet.send(submit)).status).toBe('ok');
});

test('the token alone reads the status word, and can neither cancel nor collect', async () => {
  const storage = new MemoryStorage();
  const onAuth = ({ updateSession }) => updateSession({ login: 'sesame' }, true);
  const app = await site({ onAuth }, { storage });
  const [page, other] = [await app.open({ note: 'mine' }), await app.open()];
  const stranger = { 'x-did-connect-secret': other.secret };
  expect(page.cookie).toMatch(/HttpOnly/);
  expect(page.url).not.toContain(page.secret);
  for (const route of ['timeout', 'events'])
    expect((await page.get(route, stranger)).status).toBe(400);
  await new Wallet().connect(page.url);
  expect(JSON.stringify(await storage.read(page.token))).not.toMatch(/sesame/);
  expect(JSON.stringify(await storage.read(page.token))).not.toContain(page.secret);
  for (const headers of [{}, stranger])
    expect(await page.poll(headers)).toEqual({ status: 'succeed' });
  expect(await page.poll()).toMatchObject({ login: 'sesame', extraParams: { note: 'mine' } });
  expect(await page.poll()).not.toHaveProperty('login');
});

test('a page that sends _ek_ gets its secure values in a sealed box', async () => {
  const app = await site({ onAuth: ({ updateSession }) => updateSession({ a: [1] }, true) });
  const { publicKey, secretKey } = nacl.box.keyPair();
  const page = await app.open({ _ek_: Buffer.from(publicKey).toString('base64url') });
  await new Wallet().connect(page.url);
  const box = new Uint8Array(Buffer.from((await page.poll()).a, 'base64'));
  expect(Buffer.from(sealedBox.open(box, publicKey, secretKey)).toString()).toBe('[1]');
});

test('a token serves one action, and no header changes the address', async () => {
  const app = await site();
  app.handlers.attach({ app: app.app, action: 'other', onAuth() {} });
  const { url } = await app.open({}, { 'x-forwarded-host': 'elsewhere.test' });
  expect(authUrlIn(url)).toMatch(new RegExp(`^${app.url}/api/did/login/auth\\?_t_=[\\da-f]{40}$`));
  expect((await new Wallet().scan(url.replace('login', 'other'))).status).toBe('error');
});

test.each([
  ['declineAuth', 'error', 1],
  ['busy', 'busy', 0],
])('%s ends a session for good', async (action, status, declines) => {
  const app = await site({ claims: PROFILE });
  const [page, wallet] = [await app.open(), new Wallet()];
  expect((await wallet.connect(page.url, { action })).status).toBe('ok');
  expect((await wallet.connect(page.url)).status).toBe('error');
  expect((await page.poll()).status).toBe(status);
  expect(app.onDecline).toHaveBeenCalledTimes(declines);
  expect(app.onComplete).toHaveBeenCalledTimes(1);
});

test.each(['onConnect', 'onAuth'])('an error in %s ends the session', async (name) => {
  const app = await site({ [name]: () => Promise.reject(new Error('Not you')) });
  const page = await app.open();
  expect((await new Wallet().connect(page.url)).errorMessage).toBe('Not you');
  expect(await page.poll()).toMatchObject({ status: 'error', error: 'Not you' });
  expect(app.onError.mock.calls).toMatchObject([[{ message: 'Not you', token: page.token }]]);
});

test('a browser that gives up ends a scanned session', async () => {
  const app = await site();
  const [page, wallet] = [await app.open(), new Wallet()];
  const request = await wallet.scan(page.url);
  expect(await (await page.get('timeout')).json()).toEqual({ token: page.token });
  expect((await wallet.answer(request)).status).toBe('error');
  expect(app.onExpire).toHaveBeenCalledTimes(1);
});

test('a session that nobody polls expires by the timer', async () => {
  let onComplete;
  const completed = new Promise((resolve) => (onComplete = resolve));
  const app = await site({ onComplete }, { sweepInterval: 0.02 });
  await app.open();
  passTime(301);
  expect(await completed).toMatchObject({ status: 'expired' });
  expect(app.onExpire).toHaveBeenCalledTimes(1);
});

test('the status is pushed to the relay and as events', async () => {
  const sendToRelayFn = jest.fn();
  const page = await (await site({}, { sendToRelayFn })).open();
  const stream = await page.get('events');
  await new Wallet().connect(page.url);
  expect(await stream.text()).toMatch(/^data: .*"created"[^]*"succeed".*\n\n$/);
  expect(sendToRelayFn.mock.calls).toEqual(
    ['scanned', 'succeed'].map((status) => [page.token, 'updated', { status }]),
  );
});

describe('a known DID', () => {
  const wallet = new Wallet();
  const known = { 'x-connected-did': wallet.did };

  test('is notified, unless the page is on a phone or says not to', async () => {
    const sendNotificationFn = jest.fn();
    const app = await site({}, { sendNotificationFn });
    await app.open();
    await app.open({ autoConnect: false }, known);
    await app.open({}, { ...known, 'user-agent': 'iPhone' });
    await (await site({}, { sendNotificationFn, autoConnect: false })).open({}, known);
    const { url, token, extra } = await app.open({}, known);
    const checkUrl = `${app.url}/api/did/login/status?_t_=${token}`;
    expect(sendNotificationFn.mock.calls).toEqual([
      [wallet.did, { type: 'connect', url, checkUrl }],
    ]);
    expect(extra.connectedDid).toBe(wallet.did);
  });

  test.each([
    ['connectedDidOnly', { connectedDidOnly: true }, {}],
    ['forceConnected', {}, { forceConnected: wallet.did }],
  ])('alone can answer under %s', async (_name, options, params) => {
    const page = await (await site({}, options)).open(params, known);
    expect((await new Wallet().connect(page.url)).errorMessage).toMatch(/another account/);
    expect((await wallet.connect(page.url)).status).toBe('ok');
    expect(wallet.requests.at(-1).requestedClaims[0].target).toBe(wallet.did);
  });

  test('is needed under connectedDidOnly, and the app can overrule the browser', async () => {
    const app = await site({}, { connectedDidOnly: true, getConnectedDid: () => undefined });
    expect((await app.open({}, known)).started).toEqual({ error: expect.stringMatching(/DID/) });
  });
});

describe('in a chain of workflows', () => {
  test('the data and the DID pass to the session that the browser names', async () => {
    const app = await site({ onAuth: () => ({ nextWorkflowData: { plan: 'small' }, seat: 4 }) });
    const second = await app.open({ previousWorkflowData: 'forged' });
    const [first, wallet] = [await app.open({ nw: second.url }), new Wallet()];
    const result = await wallet.connect(first.url);
    expect(result).toMatchObject({ nextWorkflow: second.url, response: { seat: 4 } });
    expect((await new Wallet().connect(second.url)).status).toBe('error');
    expect((await wallet.connect(second.url)).status).toBe('ok');
    const seen = app.onAuth.mock.calls.map(([{ extraParams }]) => extraParams);
    expect(seen).toEqual([{}, { previousWorkflowData: { plan: 'small' } }]);
  });

  test('a browser cannot send the wallet to another site', async () => {
    const [app, other] = [await site(), await site()];
    expect((await app.open({ nw: (await other.open()).url })).error).toMatch(/nw/);
  });

  test.each([
    [undefined, 'succeed'],
    ['declineAuth', 'error'],
  ])('a session waits for the one that the app names (%s)', async (action, status) => {
    const app = await site({
      async onAuth() {
        const { url, token } = await next.flow.start();
        return { nextWorkflow: url, nextToken: token };
      },
    });
    const next = app.handlers.attach({ app: app.app, action: 'next', onAuth() {} });
    const [page, wallet] = [await app.open(), new Wallet()];
    const { nextWorkflow } = await wallet.connect(page.url);
    expect(await page.poll()).toMatchObject({ status: 'scanned', nextWorkflow });
    await wallet.connect(nextWorkflow, { action });
    expect((await page.poll()).status).toBe(status);
    expect(app.onComplete).toHaveBeenCalledTimes(1);
  });
});

test('the core gives each session its own prompt, and its result once', async () => {
  const authPrincipal = ({ context }) => ({ description: `Sign in on ${context.browser}` });
  const { flow } = await site({ authPrincipal, claims: PROFILE });
  const { url, secret, token } = await flow.start({ context: { browser: 'Firefox' } });
  const wallet = new Wallet();
  expect(await flow.redeem(secret)).toBeUndefined();
  await wallet.connect(url);
  expect(wallet.requests[0].requestedClaims[0].description).toBe('Sign in on Firefox');
  expect(await flow.redeem(token)).toBeUndefined();
  const user = { userDid: wallet.did, userPk: toBase58(wallet.key.publicKey) };
  expect(await flow.redeem(secret)).toMatchObject({ ...user, claims: [wallet.profile] });
  expect(await flow.redeem(secret)).toBeUndefined();
});
