// ArcBlock's own handlers, in a process of their own: Jest's loader cannot take their libraries.
import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import express from 'express';

const require = createRequire(import.meta.url);
const { WalletAuthenticator, WalletHandlers } = require('@arcblock/did-connect-js');
const { fromRandom } = require('@ocap/wallet');

const { baseUrl, appInfo, claims } = JSON.parse(process.argv[2]);
const sessions = new Map();
const tokenStorage = Object.assign(new EventEmitter(), {
  create: async (token, status) => sessions.set(token, { token, status }).get(token),
  read: async (token) => sessions.get(token),
  update: async (token, changes) => Object.assign(sessions.get(token), changes),
  delete: async (token) => sessions.delete(token),
});

const app = express().use(express.json());
const authenticator = new WalletAuthenticator({ wallet: fromRandom(), baseUrl, appInfo });
new WalletHandlers({ tokenStorage, authenticator }).attach({
  app,
  action: 'a',
  claims,
  onAuth: ({ userDid }) => console.log(userDid),
});
app.listen(new URL(baseUrl).port, '127.0.0.1', () => console.log('ready'));
