import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { session } from '../../src/sdk/index.js';
import { listen } from '../kit/http.js';
import { GuardedApp } from './kit/guarded-app.js';

// Postern will not sign a token with just one thing wrong in it, so this issuer is a stand-in.
const ENDPOINTS = ['authorization', 'token', 'introspection', 'revocation', 'end_session'];

let issuer, app, privateKey;

async function statusOf(claims, header = {}) {
  const exp = Math.floor(Date.now() / 1000) + 60;
  const good = { iss: issuer.url, aud: issuer.url, client_id: 'app', sub: 'someone', exp };
  const bearer = await new SignJWT({ ...good, ...claims })
    .setProtectedHeader({ alg: 'RS256', typ: 'at+jwt', ...header })
    .sign(privateKey);
  return (await app.request('/', { bearer })).status;
}

beforeAll(async () => {
  const pair = await generateKeyPair('RS256');
  privateKey = pair.privateKey;
  const keys = [await exportJWK(pair.publicKey)];
  issuer = await listen((request, response) => {
    const endpoints = Object.fromEntries(ENDPOINTS.map((name) => [`${name}_endpoint`, issuer.url]));
    const metadata = { ...endpoints, issuer: issuer.url, jwks_uri: `${issuer.url}/keys` };
    response.end(JSON.stringify(request.url === '/keys' ? { keys } : metadata));
  });
  app = await GuardedApp.at();
  const options = { issuer: issuer.url, clientId: 'app', strictMode: true };
  await app.serve((routes) => routes.use(session(options)));
});

afterAll(() => issuer.close());

test('good tokens cost one look at the metadata and one at the keys', async () => {
  expect(await Promise.all([1, 2, 3].map(() => statusOf({})))).toEqual([200, 200, 200]);
  expect(issuer.requests).toHaveLength(2);
});

test.each([
  ['of another type', {}, { typ: 'logout+jwt' }],
  ['with an unknown key', {}, { kid: 'other' }],
  ['from another issuer', { iss: 'https://other.test' }, {}],
  ['for another audience', { aud: 'https://api.test' }, {}],
  ['for no client', { client_id: undefined }, {}],
  ['about nobody', { sub: '' }, {}],
  ['that never expires', { exp: undefined }, {}],
  ['that is bound to a key', { cnf: { jkt: 'thumbprint' } }, {}],
])('a signed token %s is refused', async (_fault, claims, header) => {
  expect(await statusOf(claims, header)).toBe(401);
});
