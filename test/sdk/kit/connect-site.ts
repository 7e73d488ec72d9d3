import { once } from 'node:events';
import { afterEach, jest } from '@jest/globals';
import express from 'express';
import {
  MemoryStorage,
  WalletAuthenticator,
  WalletHandlers,
} from '../../../src/sdk/did-connect/index.js';
import { newKey } from '../../kit/wallet.js';

export const APP_INFO = { name: 'Notes', description: 'Notes', icon: 'https://notes.test/i.png' };
export const PROFILE = { profile: { fields: ['fullName', 'email'], description: 'Who are you?' } };

const CALLBACKS = ['Start', 'Connect', 'Auth', 'Decline', 'Complete', 'Expire', 'Error'];
const cleanUps = [];

afterEach(() => {
  for (const cleanUp of cleanUps.splice(0)) cleanUp();
  jest.restoreAllMocks();
  jest.useRealTimers();
});

/** An Express app on loopback, until the end of the test. */
export async function listen() {
  const app = express();
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUps.push(() => server.close().closeAllConnections());
  return { app, url: `http://127.0.0.1:${server.address().port}` };
}

/** A chain that knows the assets given, and answers only the query for one. */
export async function standInChain(assets) {
  const { app, url } = await listen();
  app.post('/api', express.json(), (req, res) => {
    const [, address] = /getAssetState\(address: "(\w+)"\)/.exec(req.body.query);
    const state = assets.find((asset) => asset.address === address) ?? null;
    res.json({ data: { getAssetState: { state } } });
  });
  return { type: 'arcblock', id: 'stand-in', host: `${url}/api` };
}

/** A page that has asked for a session, and keeps its cookie. */
export async function openPage(base, params = {}, headers = {}) {
  const response = await fetch(`${base}/token?${new URLSearchParams(params).toString()}`, {
    headers,
  });
  const started = await response.json();
  const [cookie = ''] = response.headers.getSetCookie();
  const get = (route, own = { cookie: cookie.split(';')[0] }) =>
    fetch(`${base}/${route}?_t_=${started.token}`, { headers: own });
  const poll = async (own?) => (await get('status', own)).json();
  return { ...started, started, cookie, get, poll };
}

/** An app with the action `login`, whose callbacks are recorded. */
export async function site(action = {}, { authenticator = {}, ...shared } = {}) {
  const { app, url } = await listen();
  const key = newKey();
  const handlers = new WalletHandlers({
    authenticator: new WalletAuthenticator({
      wallet: key,
      baseUrl: url,
      appInfo: APP_INFO,
      ...authenticator,
    }),
    storage: new MemoryStorage(),
    sweepInterval: 0,
    ...shared,
  });
  cleanUps.push(() => handlers.close());
  const calls = Object.fromEntries(CALLBACKS.map((n) => [`on${n}`, jest.fn(action[`on${n}`])]));
  const { flow } = handlers.attach({ app, action: 'login', ...action, ...calls });
  const open = (params?, headers?, name = 'login') =>
    openPage(`${url}/api/did/${name}`, params, headers);
  const answers = () => calls.onAuth.mock.calls[0][0].claims;
  return { ...calls, app, url, key, handlers, flow, open, answers };
}

/** Moves the date on, and leaves every timer real. */
export function passTime(seconds) {
  const timers = ['Timeout', 'Interval', 'Immediate'].flatMap((n) => [`set${n}`, `clear${n}`]);
  const doNotFake = [...timers, 'nextTick', 'queueMicrotask', 'hrtime', 'performance'];
  jest.useFakeTimers({ now: Date.now() + seconds * 1000, doNotFake });
}
