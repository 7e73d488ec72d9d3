import { createHash, createHmac, pbkdf2Sync, scryptSync } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { hashRawSync, hashSync as argon2 } from '@node-rs/argon2';
import { hashSync } from '@node-rs/bcrypt';
import fc from 'fast-check';
import { looksGenerated } from '../../../dist/src/clients/authentication/imported-secrets.js';
import { parseCustomHash } from '../../../dist/src/provisioning/import/hashes/auth0-hash.js';
import { checkedHash } from '../../../dist/src/provisioning/import/hashes/encoded.js';
import { parseGiteaHash } from '../../../dist/src/provisioning/import/hashes/gitea-hash.js';
import {
  hashCredential,
  mayBeHash,
  parseHashString,
} from '../../../dist/src/provisioning/import/hashes/hash-string.js';
import { parseKeycloakHash } from '../../../dist/src/provisioning/import/hashes/keycloak-hash.js';
import { Fields } from '../../../dist/src/provisioning/import/reading/fields.js';
import { verifyForeign } from '../../../dist/src/users/passwords/foreign/verify-foreign.js';

const TEXT = 'saltysalt0';
const SALT = Buffer.from(TEXT);
const SMALL = { memoryCost: 16, timeCost: 2, parallelism: 2, salt: SALT };

const b64 = (bytes) => bytes.toString('base64');
const bare = (bytes) => b64(bytes).replaceAll('=', '');
const hex = (bytes) => bytes.toString('hex');
const sum = (name, ...parts) =>
  createHash(name)
    .update(Buffer.concat(parts.map((part) => Buffer.from(part))))
    .digest();
const pbkdf2 = (password, length, digest) => pbkdf2Sync(password, SALT, 3, length, digest);
const scrypt = (password, length) => scryptSync(password, SALT, length, { N: 4, r: 2, p: 3 });
const bcrypt = (password) => hashSync(password, 4);

const STRINGS = [
  (p) => bcrypt(p).replace('$2b$', '$2y$'),
  (p) => `bcrypt$${bcrypt(p)}`,
  (p) => `bcrypt_sha256$${bcrypt(hex(sum('sha256', p)))}`,
  (p) => argon2(p, { ...SMALL, algorithm: 1 }),
  (p) => `argon2${argon2(p, SMALL)}`,
  (p) => `pbkdf2_sha1$3$${TEXT}$${b64(pbkdf2(p, 20, 'sha1'))}`,
  (p) => `scrypt$4$${TEXT}$2$3$${b64(scrypt(p, 64))}`,
  (p) => `md5$${TEXT}$${hex(sum('md5', TEXT, p))}`,
  (p) => `$pbkdf2-sha256$3$${bare(SALT)}$${bare(pbkdf2(p, 32, 'sha256')).replaceAll('+', '.')}`,
  (p) => `$pbkdf2-sha512$i=3,l=40$${bare(SALT)}$${bare(pbkdf2(p, 40, 'sha512'))}`,
  (p) => `$scrypt$ln=2,r=2,p=3$${bare(SALT)}$${bare(scrypt(p, 32))}`,
  (p) => `{SSHA384}${b64(Buffer.concat([sum('sha384', p, SALT), SALT]))}`,
];

const auth0 = (algorithm, bytes, more = {}) =>
  parseCustomHash(
    new Fields({ algorithm, ...more, hash: { value: hex(bytes), encoding: 'hex', ...more.hash } }),
  );
const keycloak = (credential) => parseKeycloakHash(new Fields(credential));

const OTHERS = [
  (p) => parseGiteaHash('pbkdf2$3$50', hex(pbkdf2(p, 50, 'sha256')), hex(SALT)),
  (p) => parseGiteaHash('scrypt$4$2$3$50', hex(scrypt(p, 50)), TEXT),
  (p) => parseGiteaHash('argon2$2$16$2$50', hex(hashRawSync(p, { ...SMALL, outputLen: 50 })), TEXT),
  (p) => parseGiteaHash('bcrypt$4', bcrypt(p), 'ignored'),
  (p) =>
    keycloak({
      algorithm: 'pbkdf2',
      hashIterations: 3,
      salt: b64(SALT),
      hashedSaltedValue: b64(pbkdf2(p, 64, 'sha1')),
    }),
  (p) =>
    keycloak({
      secretData: JSON.stringify({ salt: b64(SALT), value: b64(hashRawSync(p, SMALL)) }),
      credentialData: JSON.stringify({
        algorithm: 'argon2',
        hashIterations: 2,
        additionalParameters: { memory: ['16'], parallelism: ['2'] },
      }),
    }),
  (p) =>
    auth0('sha1', sum('sha1', p, SALT), {
      salt: { value: b64(SALT), encoding: 'base64', position: 'suffix' },
    }),
  (p) =>
    auth0('md5', sum('md5', SALT, Buffer.from(p, 'utf16le')), {
      salt: { value: TEXT },
      password: { encoding: 'ucs2' },
    }),
  (p) =>
    auth0('hmac', createHmac('sha256', TEXT).update(p).digest(), {
      hash: { digest: 'sha256', key: { value: TEXT } },
    }),
  (p) =>
    auth0('scrypt', scrypt(p, 32), {
      salt: { value: TEXT },
      keylen: 32,
      cost: 4,
      blockSize: 2,
      parallelization: 3,
    }),
  (p) => auth0('bcrypt', SALT, { salt: { value: TEXT }, hash: { value: bcrypt(TEXT + p) } }),
];

describe('hashes', () => {
  test('each form of hash takes its password and no other', () => {
    const forms = [
      ...STRINGS.map((write) => (password) => parseHashString(write(password))),
      ...OTHERS,
    ];
    return fc.assert(
      fc.asyncProperty(
        fc.string({ unit: fc.constantFrom(...'aZ 1$éﬁ😀'), minLength: 1 }),
        async (password) => {
          for (const [index, form] of forms.entries()) {
            const hash = form(password);
            expect([
              index,
              await verifyForeign(password, hash),
              await verifyForeign(`x${password}`, hash),
            ]).toEqual([index, true, false]);
          }
        },
      ),
      { numRuns: 6 },
    );
  });

  test('a damaged hash is reported or can be tried, and is never taken for a password', () => {
    const hashes = fc.constantFrom(...STRINGS.map((write) => write('password')));
    return fc.assert(
      fc.asyncProperty(
        hashes,
        fc.nat(120),
        fc.constantFrom('', '$', '0', ',', '=', ' '),
        async (hash, at, put) => {
          expect(mayBeHash(hash)).toBe(true);
          const read = hashCredential(hash.slice(0, at) + put + hash.slice(at + 1));
          expect(
            read.problem?.includes(hash.slice(-12)) ?? (await verifyForeign('other', read.hash)),
          ).toBe(false);
        },
      ),
    );
  });

  test.each([
    bcrypt('x').replace('$04$', '$16$'),
    `pbkdf2_sha256$5000001$s$${b64(Buffer.alloc(32))}`,
    ...['m=262145,t=1,p=1', 'm=65536,t=33,p=1', 'm=1024,t=1,p=17'].map((costs) =>
      argon2('x', SMALL).replace('m=16,t=2,p=2', costs),
    ),
    `scrypt$524288$s$8$1$${b64(Buffer.alloc(64))}`,
  ])('a hash past the limits is reported: %#', (hash) => {
    expect(hashCredential(hash).problem).toMatch(/costs too much/);
  });

  test('Gitea’s and Django’s defaults are within the limits', () => {
    for (const name of ['scrypt', 'argon2', 'pbkdf2_hi'])
      expect(checkedHash(() => parseGiteaHash(name, 'ab'.repeat(50), TEXT))).toHaveProperty('hash');
    expect(hashCredential(`pbkdf2_sha256$1000000$s$${b64(Buffer.alloc(32))}`)).toHaveProperty(
      'hash',
    );
  });

  test('only a secret that a machine has made may be kept as a digest', () => {
    const made = ['c7d1f0a2-93b4-4e58-a6c1-0f2e7d3b9a45', 'q8ZrT2mXv7LpK4aB9cWd3YhN6fJs1GuE'];
    const chosen = [
      'secret',
      'My-Super-Secret-Client-Password-2024',
      '0123456789abcdef'.repeat(2),
      'a'.repeat(64),
    ];
    expect([...made, ...chosen].filter(looksGenerated)).toEqual(made);
  });
});
