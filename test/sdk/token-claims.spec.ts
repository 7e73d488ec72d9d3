import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { session } from '../../src/sdk/index.js';
import { GuardedApp } from './kit/guarded-app.js';
import { standInIssuer } from './kit/stand-in-issuer.js';

const ALGORITHMS = ['RS256', 'PS256', 'ES256', 'EdDSA'];

let issuer, app;

async function replyTo(claims, header = {}) {
  return app.request('/', { bearer: await issuer.sign(claims, header) });
}

const statusOf = async (claims, header?) => (await replyTo(claims, header)).status;

beforeAll(async () => {
  issuer = await standInIssuer([...ALGORITHMS, 'ES384']);
  app = await GuardedApp.at();
  const options = { issuer: issuer.url, clientId: 'app', strictMode: true };
  await app.serve((routes) => routes.use(session(options)));
});

afterAll(() => issuer.close());

test('good tokens cost one look at the metadata and one at the keys', async () => {
  expect(await Promise.all([1, 2, 3].map(() => statusOf({})))).toEqual([200, 200, 200]);
  expect(issuer.requests).toHaveLength(2);
});

test.each(ALGORITHMS)('a token signed with %s, for a list of audiences, holds', async (alg) => {
  expect(await statusOf({ aud: ['https://api.test', issuer.url] }, { alg })).toBe(200);
});

test('an exchanged token names its actors, and is a user’s only if someone signed in', async () => {
  const act = { sub: 'app', act: { sub: 'agent' } };
  const ofUser = (await replyTo({ act, auth_time: 1, amr: ['pwd'] })).body.user;
  expect(ofUser).toMatchObject({ did: 'someone', provider: 'password', actors: ['app', 'agent'] });
  expect((await replyTo({ act, sub: 'service' })).body.user.provider).toBe('client');
  expect((await replyTo({})).body.user).not.toHaveProperty('actors');
});

test.each([
  ['of another type', {}, { typ: 'logout+jwt' }],
  ['with an unknown key', {}, { kid: 'other' }],
  ['with an algorithm that Postern does not use', {}, { alg: 'ES384' }],
  ['from another issuer', { iss: 'https://other.test' }, {}],
  ['for another audience', { aud: 'https://api.test' }, {}],
  ['for no client', { client_id: undefined }, {}],
  ['about nobody', { sub: '' }, {}],
  ['that never expires', { exp: undefined }, {}],
  ['that is bound to a key', { cnf: { jkt: 'thumbprint' } }, {}],
])('a signed token %s is refused', async (_fault, claims, header) => {
  expect(await statusOf(claims, header)).toBe(401);
});
