import { randomBytes } from 'node:crypto';
import { create } from '@arcblock/vc';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { toBase58 } from '@ocap/util';
import { listen } from '../kit/http.js';
import { uniqueName } from '../kit/postern.js';
import { Wallet } from '../kit/wallet.js';
import { connectApp } from './kit/connect-app.js';

const issuer = new Wallet();
const assets = new Map();
let chain, site;

beforeAll(async () => {
  chain = await listen((_, response, body) => {
    const state = [...assets.values()].find(({ address }) => body.includes(address)) ?? null;
    response.end(JSON.stringify({ data: { getAssetState: { state } } }));
  });
  site = await connectApp({ authenticator: { chainInfo: { id: 'stand-in', host: chain.url } } });
});
afterAll(() => chain.close());

/** What `onAuth` was given in a session with these options, or else the wallet's error. */
async function outcomeOf(options, wallet = new Wallet(), change = (claim) => claim) {
  const [action, calls] = [uniqueName('action'), []];
  site.handlers.attach({ action, ...options, onAuth: ({ claims }) => void calls.push(claims) });
  const { errorMessage } = await wallet.connect((await site.begin(action)).url, (answer) => ({
    ...answer,
    requestedClaims: answer.requestedClaims.map(change),
  }));
  expect(calls).toHaveLength(errorMessage ? 0 : 1);
  return errorMessage ?? calls[0];
}

const profile = () => ({ fields: ['fullName', 'email'], description: 'Name and address' });
const text = (data, type = 'mime:text/plain') => ['signature', { type, data, description: 'Sign' }];

function holder() {
  return Object.assign(new Wallet(), {
    person: { fullName: 'A Holder', email: 'holder@example.test' },
  });
}

function owner(state = {}) {
  const wallet = Object.assign(holder(), { assetId: new Wallet().did });
  assets.set(wallet.assetId, {
    address: wallet.assetId,
    owner: wallet.did,
    issuer: issuer.did,
    ...state,
  });
  return wallet;
}

test('several claims, of one type too and in several steps, reach onAuth together', async () => {
  const claims = [
    { profile, asset: () => ({ trustedIssuers: [issuer.did] }) },
    { signText: text('0xff'), signHtml: text('<p>Hi</p>', 'mime:text/html') },
  ];
  expect(await outcomeOf({ claims }, owner())).toMatchObject([
    {
      type: 'profile',
      email: 'holder@example.test',
      value: { fullName: 'A Holder', email: 'holder@example.test' },
    },
    { type: 'asset', state: { issuer: issuer.did } },
    { type: 'signature', key: 'signText', origin: toBase58(Buffer.from('0xff')) },
    { type: 'signature', key: 'signHtml', typeUrl: 'mime:text/html' },
  ]);
});

test('claims from onConnect replace the static ones, and what it throws ends the session and reaches onError', async () => {
  expect(
    await outcomeOf(
      { claims: { a: text('static') }, onConnect: async () => ({ profile }) },
      holder(),
    ),
  ).toMatchObject([{ type: 'profile' }]);
  const errors = [];
  const onConnect = () => Promise.reject(new Error('Not on the list.'));
  expect([
    await outcomeOf({ onConnect, onError: ({ message }) => errors.push(message) }),
    errors,
  ]).toEqual(['Not on the list.', ['Not on the list.']]);
});

test("a signature counts only over the stored text, whatever the wallet's echo says", async () => {
  const wallet = new Wallet();
  const origin = toBase58(Buffer.from('other'));
  for (const forged of [
    { sig: 'zJunk' },
    { sig: undefined },
    { origin, ...(await wallet.signature({ origin })) },
  ])
    expect(
      await outcomeOf({ claims: { a: text('pay 1') } }, wallet, (claim) => ({
        ...claim,
        ...forged,
      })),
    ).toBe('The signature is not valid.');
});

test('a profile needs its fields, and an agreement a signed yes', async () => {
  expect(await outcomeOf({ claims: { profile } })).toBe('The profile has no email.');
  const claims = {
    agreement: { uri: 'https://app.test/terms', digest: toBase58(randomBytes(32)) },
  };
  expect(await outcomeOf({ claims })).toMatchObject([{ agreed: true }]);
  for (const forged of [{ agreed: false }, { sig: toBase58(randomBytes(64)) }])
    expect(await outcomeOf({ claims }, undefined, (claim) => ({ ...claim, ...forged }))).toMatch(
      /agreement/,
    );
});

test("an asset needs its owner's proof, and the chain's word on owner and issuer", async () => {
  const claims = { asset: { trustedIssuers: [issuer.did] } };
  expect(
    await outcomeOf({ claims }, owner(), (claim) => ({
      ...claim,
      ownerProof: toBase58(randomBytes(64)),
    })),
  ).toMatch(/proof/);
  expect(await outcomeOf({ claims }, owner({ owner: issuer.did }))).toMatch(/under this owner/);
  expect(await outcomeOf({ claims }, owner({ issuer: new Wallet().did }))).toMatch(
    /not one of those/,
  );
  const { handlers } = await connectApp();
  expect(() => handlers.attach({ action: 'a', claims, onAuth() {} })).toThrow(/chainInfo/);
});

test('a credential needs the right issuer, type, holder and dates, and its own signature', async () => {
  const wallet = new Wallet();
  const issue = (changes = {}, by = issuer) =>
    create({
      type: 'Member',
      subject: { id: wallet.did },
      issuer: { wallet: by.key, name: 'Club' },
      issuanceDate: '2020-01-01T00:00:00Z',
      ...changes,
    });
  const present = (...credentials) =>
    outcomeOf(
      { claims: { verifiableCredential: { item: ['Member'], trustedIssuers: [issuer.did] } } },
      Object.assign(wallet, { credentials }),
    );
  const good = await issue();
  expect(await present(good)).toMatchObject([{ credentials: [{ id: good.id }] }]);

  const selfMade = await issue({}, wallet);
  const refused = [
    await present(),
    await present(selfMade),
    await present({ ...selfMade, issuer: good.issuer }),
    await present(await issue({ type: 'Guest' })),
    await present(await issue({ subject: { id: issuer.did } })),
    await present({ ...good, expirationDate: '2021-01-01T00:00:00Z' }),
    await present({ ...good, credentialSubject: { id: wallet.did, level: 'gold' } }),
  ];
  expect(refused).toEqual(
    ['1 to 16', 'issuer', 'issuer|not valid', 'type', 'holder', 'in date', 'not valid'].map(
      (words) => expect.stringMatching(words),
    ),
  );
});
