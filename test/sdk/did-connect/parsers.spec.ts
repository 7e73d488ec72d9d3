import { toBase58 } from '@ocap/util';
import { fromSecretKey } from '@ocap/wallet';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { declaredSteps } from '../../../src/sdk/did-connect/claims/declared-claims.js';
import { planStep } from '../../../src/sdk/did-connect/claims/plan-claims.js';
import { verifyAnswers } from '../../../src/sdk/did-connect/claims/verify-answers.js';
import * as values from '../../../src/sdk/did-connect/flow/session-values.js';
import { ConnectError } from '../../../src/sdk/did-connect/wire/connect-error.js';
import { authUrlOf, deepLinkTo } from '../../../src/sdk/did-connect/wire/deep-link.js';
import { addressOf, bytesOf } from '../../../src/sdk/did-connect/wire/keys.js';
import { readSignedToken } from '../../../src/sdk/did-connect/wire/signed-token.js';
import { walletAgentOf } from '../../../src/sdk/did-connect/wire/user-agent.js';

const key = fromSecretKey(`0x${'01'.repeat(32)}`);
const anyText = fc.string({ unit: 'binary' });
const anyJson = fc.jsonValue({ maxDepth: 2 });
const replaced = (text, at, letter) =>
  text.slice(0, at % text.length) + letter + text.slice((at % text.length) + 1);

test('an address has one spelling', () => {
  const ethereum = fromSecretKey(key.secretKey, 'ethereum').address;
  expect(addressOf(key.toDid())).toBe('z1e1gtMvLzDaoE31X2rYsMFZHDvc6mqZWYM');
  expect(addressOf(`did:abt:${ethereum.toLowerCase()}`)).toBe(ethereum);
  fc.assert(
    fc.property(fc.nat(), fc.string({ maxLength: 2 }), (at, letter) => {
      expect([undefined, key.address]).toContain(addressOf(replaced(key.toDid(), at, letter)));
    }),
  );
});

test('bytes are read from hex and base58', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 80 }), (array) => {
      const bytes = Buffer.from(array);
      for (const text of [toBase58(bytes), `0x${bytes.toString('hex')}`])
        expect(bytesOf(text)).toEqual(bytes);
    }),
  );
});

test('a deep link gives its address back', () => {
  fc.assert(
    fc.property(fc.webUrl({ withQueryParameters: true }), (url) => {
      expect(authUrlOf(deepLinkTo(url)).href).toBe(new URL(url).href);
    }),
  );
});

test('no input makes a parser throw', async () => {
  await fc.assert(
    fc.asyncProperty(fc.oneof(anyText, anyJson), anyText, async (value, text) => {
      for (const parse of [addressOf, bytesOf, authUrlOf]) parse(value);
      authUrlOf(`https://abtwallet.io/i/?url=%25${text}`);
      expect(walletAgentOf(`ArcWallet/1.2 ${text}`).version).toBe('1.2');
      const part = Buffer.from(JSON.stringify(value)).toString('base64url');
      for (const token of [value, `${part}.${part}.${part}`])
        expect(await readSignedToken(token, value)).toBeUndefined();
    }),
  );
});

test('no change to the signed part of a token goes unnoticed', async () => {
  const [header, body, signature] = (await key.signJWT({ challenge: 'A' })).split('.');
  const signed = `${header}.${body}`;
  await fc.assert(
    fc.asyncProperty(fc.nat(), fc.constantFrom(...'AQgw09-_.='), async (at, letter) => {
      const changed = replaced(signed, at, letter);
      const token = await readSignedToken(`${changed}.${signature}`, key.publicKey);
      expect(token !== undefined).toBe(changed === signed);
    }),
  );
});

test('junk satisfies no claim that needs a proof', async () => {
  const claims = {
    signature: { data: 'Hello' },
    agreement: { uri: 'https://notes.test/terms', digest: key.hash('terms') },
    verifiableCredential: { trustedIssuers: [key.address] },
    asset: {},
  };
  const planned = await planStep(declaredSteps(claims)[0], {}, false);
  const junk = fc.oneof(anyJson, fc.constantFrom(true, key.address, key.publicKey, '0x00'));
  const credential = fc.record({ issuer: junk, credentialSubject: junk, proof: junk });
  const presentation = fc
    .record({ verifiableCredential: fc.oneof(junk, credential.map(JSON.stringify)), proof: junk })
    .map((each) => JSON.stringify(each));
  const names = ['sig', 'agreed', 'asset', 'ownerDid', 'ownerPk', 'ownerProof'];
  const answers = fc.record({ presentation, ...Object.fromEntries(names.map((n) => [n, junk])) });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...planned), answers, async (claim, answer) => {
      const given = [{ ...answer, type: claim.request.type }];
      const verified = verifyAnswers([claim], given, { user: key, challenge: 'A' });
      await expect(verified).rejects.toBeInstanceOf(ConnectError);
    }),
  );
});

test('a sealed value opens with its secret, and with no other', () => {
  const sealingKey = values.sealingKeyOf('secret');
  fc.assert(
    fc.property(anyJson, (value) => {
      const stored = values.storedValues({ value }, sealingKey);
      expect(values.plainValues(stored)).toEqual({});
      expect(JSON.stringify(values.secureValues(stored, 'secret'))).toBe(JSON.stringify({ value }));
      expect(() => values.secureValues(stored, 'other')).toThrow(/authenticate/);
    }),
  );
});
