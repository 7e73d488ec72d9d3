import { EventEmitter } from 'node:events';
import { expect, jest, test } from '@jest/globals';
import express from 'express';
import { authUrlIn, KEY_TYPES, newKey, Wallet } from '../../kit/wallet.js';
import { APP_INFO, listen, openPage, PROFILE, site } from '../kit/connect-site.js';

// Their chain client requires an ES module, which Jest cannot do. With no chain it is never used.
jest.unstable_mockModule('@ocap/client', () => ({ default: null }));
const { WalletAuthenticator, WalletHandlers } = await import('@arcblock/did-connect-js');

class Store extends EventEmitter {
  records = new Map();
  create = async (token, status) => this.update(token, { token, status });
  read = async (token) => this.records.get(token);
  delete = async (token) => this.records.delete(token);
  update = async (token, fields) =>
    this.records.set(token, { ...this.records.get(token), ...fields }).get(token);
}

/** ArcBlock's own handlers, with no chain. */
async function original(claims) {
  const { app, url } = await listen();
  const authenticator = new WalletAuthenticator({
    wallet: newKey(),
    baseUrl: url,
    appInfo: { ...APP_INFO, link: url },
  });
  const onAuth = jest.fn();
  const handlers = new WalletHandlers({ authenticator, tokenStorage: new Store() });
  handlers.attach({ app: app.use(express.json()), action: 'login', claims, onAuth, onError() {} });
  return { onAuth, open: () => openPage(`${url}/api/did/login`) };
}

const profile = () => ({ profile: () => ({ ...PROFILE.profile }) });

test.each(KEY_TYPES)("the scripted wallet signs in to ArcBlock's handlers by %s", async (type) => {
  const { open, onAuth } = await original(profile());
  const wallet = new Wallet(type);
  expect(await wallet.connect((await open()).url)).toMatchObject({ status: 'ok' });
  expect(onAuth.mock.calls).toMatchObject([[{ userDid: wallet.did, claims: [wallet.profile] }]]);
});

test.each([
  ['challenge', /Challenge mismatch/],
  ['key', /Invalid JWT/],
  ['junk', /Invalid JWT/],
  ['switch', /match/],
])("ArcBlock's handlers see its fault %s", async (fault, reason) => {
  const { open, onAuth } = await original(profile());
  const result = await new Wallet().connect((await open()).url, { fault });
  expect(result.errorMessage).toMatch(reason);
  expect(onAuth).not.toHaveBeenCalled();
});

test.each(['replay', 'empty'])('its fault %s is well formed: they accept it', async (fault) => {
  const { open } = await original(profile());
  expect(await new Wallet().connect((await open()).url, { fault })).toMatchObject({ status: 'ok' });
});

test("a wallet is sent what ArcBlock's handlers send it", async () => {
  const [trustedIssuers, description] = [[newKey().address], 'Please'];
  const digest = newKey().hash('terms', 1, 'base58');
  const claims = () => ({
    authPrincipal: { description },
    ...profile(),
    signature: { type: 'mime:text/plain', data: 'Sign me', description, meta: { id: 7 } },
    agreement: { uri: 'https://notes.test/terms', digest, description },
    verifiableCredential: { item: ['Membership'], trustedIssuers, optional: true, description },
  });
  const steps = () => Object.entries(claims()).map(([type, claim]) => ({ [type]: claim }));
  const transcripts = [];
  for (const { open } of [await original(steps()), await site({ claims: steps() })]) {
    const wallet = new Wallet();
    const { url, token } = await open();
    const result = await wallet.connect(url);
    const { origin } = new URL(authUrlIn(url));
    const text = JSON.stringify([url.replace(/%253A\d+/, ''), ...wallet.requests, result])
      .replaceAll(origin, 'ORIGIN')
      .replaceAll(token, 'TOKEN')
      .replaceAll(result.iss, 'APP')
      .replaceAll(/"(\d{10}|[\dA-F]{32})"/g, '"VARIES"');
    transcripts.push(JSON.parse(text));
  }
  expect(transcripts[0]).toHaveLength(7);
  expect(transcripts[1]).toEqual(transcripts[0]);
});
