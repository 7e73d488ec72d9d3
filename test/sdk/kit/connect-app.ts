import { once } from 'node:events';
import { randomBytes } from 'node:crypto';
import { afterAll } from '@jest/globals';
import express from 'express';
import {
  MemoryStorage,
  WalletAuthenticator,
  WalletHandlers,
} from '../../../dist/src/sdk/did-connect/index.js';
import { http } from '../../kit/http.js';

const open = [];

afterAll(() => {
  for (const close of open) close();
});

async function expressApp() {
  const app = express();
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  open.push(() => server.close().closeAllConnections());
  return { app, baseUrl: `http://127.0.0.1:${server.address().port}` };
}

/** An Express app with the SDK's handlers, and a page's way to open a session there. */
export async function connectApp({ authenticator: identity = {}, ...options } = {}) {
  const { app, baseUrl } = await expressApp();
  const authenticator = new WalletAuthenticator({ wallet: randomBytes(32), baseUrl, ...identity });
  const handlers = new WalletHandlers({
    authenticator,
    storage: new MemoryStorage(),
    logger: { error() {} },
    ...options,
  });
  app.use(handlers.middleware);
  open.push(() => handlers.close());

  async function begin(action, query = '', headers = {}) {
    const base = `${baseUrl}/api/did/${action}`;
    const { body, headers: replied } = await http(`${base}/token?${query}`, { headers });
    const cookie = replied.get('set-cookie')?.split(';')[0];
    const ask = (route, sent = { cookie }) =>
      http(`${base}/${route}?_t_=${body.token}`, { headers: sent });
    return { ...body, ask, poll: async (sent) => (await ask('status', sent)).body };
  }
  return { app, baseUrl, authenticator, handlers, begin };
}
