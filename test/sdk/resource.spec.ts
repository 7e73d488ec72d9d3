import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import pg from 'pg';
import * as sdk from '../../src/sdk/index.js';
import { newDatabase } from '../kit/databases.js';
import { outcome } from '../kit/http.js';
import { GuardedApp, later, withCookie } from './kit/guarded-app.js';
import { dpopKey, now, standInIssuer, withProof } from './kit/stand-in-issuer.js';

// Requests arrive with another Host, so whatever names this origin came from the settings.
const ORIGIN = 'https://notes.test';
const RESOURCE = `${ORIGIN}/mcp`;
const METADATA = '/.well-known/oauth-protected-resource/mcp';
const HINTS = `scope="read:notes", resource_metadata="${ORIGIN}${METADATA}"`;
const ALGS = 'algs="ES256 PS256 RS256 EdDSA Ed25519"';
const GOOD = { aud: RESOURCE, client_id: 'any', scope: 'read:notes' };

let issuer, pool, app, replica, key, bound;

const sign = (claims = {}) => issuer.sign({ ...GOOD, ...claims });
const ask = async (path, options?) => outcome(await app.request(path, options));
const challengeIn = (reply) => reply.headers.get('www-authenticate');
const proved = async (path, claims = {}, token = bound) =>
  withProof(token, await key.proof(token, ORIGIN + path, claims));

async function startReplica() {
  const client = { issuer: issuer.url, clientId: 'app', clientSecret: 's'.repeat(32) };
  const options = { ...client, resource: RESOURCE, scopes: ['read:notes'] };
  const guard = (more = {}) => sdk.resourceAuth({ ...options, ...more });
  const session = (more = {}) =>
    sdk.session({ ...client, appUrl: ORIGIN, strictMode: true, ...more });
  const replayStore = new sdk.PostgresReplayStore({ pool });
  await replayStore.createTable();
  const routes = {
    '/mcp': [guard(), (request, response) => response.json(request.auth)],
    '/write': guard({ scopes: () => ['write:notes', 'share'] }),
    '/admin': [guard(), sdk.auth({ roles: ['admin'] })],
    '/live': guard({ introspect: true }),
    '/twice': [guard(), guard()],
    '/off': guard({ dpop: 'off' }),
    '/required': guard({ dpop: 'required' }),
    '/nonce': guard({ dpopNonce: true }),
    '/shared': guard({ replayStore }),
    '/small': guard({ replayStore: new sdk.MemoryReplayStore({ capacity: 1 }) }),
    '/away': guard({ replayStore: new sdk.PostgresReplayStore({ pool, table: 'missing' }) }),
    '/app/plain': session(),
    '/app/live': session({ enableBlacklist: true }),
    '/app/allowed': session({ dpop: 'allowed', strictMode: false }),
    '/app/required': session({ dpop: 'required' }),
  };
  return (await GuardedApp.at(ORIGIN)).serve((express) => {
    express.use(sdk.resourceMetadata({ ...options, resourceName: 'Notes' }));
    express.use(
      sdk.resourceMetadata({ ...client, resource: 'HTTPS://Notes.test/', dpop: 'required' }),
    );
    for (const [path, handlers] of Object.entries(routes)) express.use(path, handlers);
  });
}

beforeAll(async () => {
  [issuer, key] = await Promise.all([standInIssuer(), dpopKey()]);
  pool = new pg.Pool({ connectionString: await newDatabase() });
  [app, replica] = await Promise.all([startReplica(), startReplica()]);
  bound = await sign({ cnf: key.cnf });
});

afterAll(() => Promise.all([issuer.close(), pool.end()]));

describe('the metadata', () => {
  test('is at the well-known path with the resource’s path after it', async () => {
    expect((await app.request(METADATA)).body).toEqual({
      resource: RESOURCE,
      resource_name: 'Notes',
      authorization_servers: [issuer.url],
      scopes_supported: ['read:notes'],
      bearer_methods_supported: ['header'],
      dpop_signing_alg_values_supported: expect.arrayContaining(['ES256']),
      dpop_bound_access_tokens_required: false,
    });
    const { body } = await app.request('/.well-known/oauth-protected-resource');
    expect(body).toMatchObject({ resource: ORIGIN, dpop_bound_access_tokens_required: true });
  });

  test('can be read from any origin, and only read', async () => {
    const { status, headers } = await app.request(METADATA, { method: 'OPTIONS' });
    expect([status, headers.get('access-control-allow-headers')]).toEqual([204, '*']);
    expect((await app.request(METADATA)).headers.get('access-control-allow-origin')).toBe('*');
    expect((await app.request(METADATA, { json: {} })).status).toBe(405);
  });
});

describe('a resource', () => {
  test('tells a caller without a token where to get one', async () => {
    const reply = await app.request('/mcp');
    expect(reply.status).toBe(401);
    expect(challengeIn(reply)).toBe(`Bearer ${HINTS}, DPoP ${HINTS}, ${ALGS}`);
    expect(reply.headers.get('access-control-expose-headers')).toBe('WWW-Authenticate');
  });

  test('takes any client’s token for it, and describes it in req.auth', async () => {
    const aud = ['https://other.test', 'HTTPS://NOTES.test/mcp'];
    const claims = { aud, exp: now() + 9, scope: 'write:notes', act: { sub: 'any' } };
    const bearer = await sign(claims);
    expect((await app.request('/mcp', { bearer })).body).toMatchObject({
      token: bearer,
      clientId: 'any',
      scopes: ['write:notes'],
      expiresAt: claims.exp,
      resource: RESOURCE,
      extra: { user: { did: 'someone', actors: ['any'] }, claims },
    });
  });

  test('refuses a token for another audience, however like its own', async () => {
    for (const aud of [issuer.url, ORIGIN, `${RESOURCE}/`, `${ORIGIN}/MCP`, [], undefined]) {
      for (const bearer of [await sign({ aud }), issuer.describe({ ...GOOD, aud })]) {
        const reply = await app.request('/mcp', { bearer });
        expect(outcome(reply)).toBe('401 invalid_token');
        expect(challengeIn(reply)).toMatch(/^Bearer error="invalid_token", .*resource_metadata=/);
      }
    }
  });

  test('takes no token from a cookie or the query, and no access key', async () => {
    const token = await sign();
    expect(await ask('/mcp', withCookie(token))).toBe('401 unauthorized');
    expect(await ask(`/mcp?access_token=${token}`)).toBe('401 unauthorized');
    const bearer = issuer.describe(GOOD, 'postern_ak_1');
    expect(await ask('/mcp', { bearer })).toBe('401 invalid_token');
  });

  test('needs every scope, and names them with those already held', async () => {
    const reply = await app.request('/write', { bearer: await sign({ scope: 'openid share' }) });
    expect(outcome(reply)).toBe('403 insufficient_scope');
    expect(challengeIn(reply)).toMatch(
      /^Bearer error="insufficient_scope", .*scope="openid share write:notes", resource_metadata=/,
    );
    expect(await ask('/write', { bearer: await sign({ scope: 'share write:notes' }) })).toBe('200');
  });

  test('leaves roles to auth()', async () => {
    expect(await ask('/admin', { bearer: await sign() })).toBe('403 no permission');
    expect(await ask('/admin', { bearer: await sign({ roles: ['admin'] }) })).toBe('200');
  });

  test('asks about opaque tokens, and with introspect about JWTs too', async () => {
    expect(await ask('/mcp', { bearer: issuer.describe(GOOD) })).toBe('200');
    const bearer = await sign();
    expect(await ask('/live', { bearer })).toBe('401 invalid_token');
    expect(await ask('/live', { bearer: issuer.describe(GOOD, bearer) })).toBe('200');
  });
});

describe('a bound token', () => {
  test.each(['ES256', 'PS256', 'EdDSA', 'Ed25519'])(
    'passes with a proof by %s, once',
    async (alg) => {
      const own = await dpopKey(alg);
      const token = issuer.describe({ ...GOOD, cnf: own.cnf });
      const request = withProof(
        token,
        await own.proof(token, 'HTTPS://Notes.test:443/%74wice?a#b'),
      );
      expect(await ask('/twice?c', request)).toBe('200');
      expect(await ask('/twice?c', request)).toBe('401 invalid_dpop_proof');
    },
  );

  test.each([
    ['of another type', () => [{}, { typ: 'JWT' }]],
    [
      'with a shared secret',
      () => [{}, { alg: 'HS256', jwk: { kty: 'oct', k: 'AA' } }, new Uint8Array(1)],
    ],
    ['without a key', () => [{}, { jwk: undefined }]],
    ['with the private key', () => [{}, { jwk: key.privateJwk }]],
    ['with a part of a private key', () => [{}, { jwk: { ...key.jwk, p: 'AA' } }]],
    ['without a jti', () => [{ jti: undefined }]],
    ['for another method', () => [{ htm: 'POST' }]],
    ['for another path', () => [{ htu: `${RESOURCE}/more` }]],
    ['for the address in Host', () => [{ htu: `http://127.0.0.1:${app.port}/mcp` }]],
    ['without a time', () => [{ iat: undefined }]],
    ['that is old', () => [{ iat: now() - 70 }]],
    ['from the future', () => [{ iat: now() + 40 }]],
    ['for no token', () => [{ ath: undefined }]],
    ['for another token', () => [{ ath: key.cnf.jkt }]],
    ['that is huge', () => [{ jti: 'x'.repeat(8000) }]],
  ])('fails with a proof %s', async (_fault, changes) => {
    const proof = await key.proof(bound, RESOURCE, ...changes());
    const reply = await app.request('/mcp', withProof(bound, proof));
    expect(outcome(reply)).toBe('401 invalid_dpop_proof');
    expect(challengeIn(reply)).toMatch(/^DPoP error="invalid_dpop_proof", .*algs=/);
  });

  test('fails with no proof, with two, and with one by another key', async () => {
    const other = await dpopKey();
    const good = await key.proof(bound, RESOURCE);
    const forged = await other.proof(bound, RESOURCE, {}, { jwk: key.jwk });
    for (const proof of [undefined, `${good}, ${good}`, forged])
      expect(await ask('/mcp', withProof(bound, proof))).toBe('401 invalid_dpop_proof');
    const foreign = withProof(bound, await other.proof(bound, RESOURCE));
    expect(await ask('/mcp', foreign)).toBe('401 invalid_token');
  });

  test('is never taken as a Bearer or from a cookie, however it is read', async () => {
    const claims = { ...GOOD, aud: [RESOURCE, issuer.url], client_id: 'app' };
    const binding = { ...claims, cnf: key.cnf };
    const control = issuer.describe(claims, await sign(claims));
    const tokens = [
      issuer.describe(claims, await sign(binding)),
      issuer.describe(binding),
      issuer.describe({ ...claims, token_type: 'DPoP' }),
    ];
    for (const path of ['/mcp', '/live', '/off', '/app/plain', '/app/live']) {
      expect(await ask(path, { bearer: control })).toBe('200');
      for (const bearer of tokens) {
        const headers = { dpop: await key.proof(bearer, ORIGIN + path) };
        expect(await ask(path, { bearer, headers })).toMatch(/^401/);
        expect(await ask(path, withCookie(bearer))).toMatch(/^401/);
      }
    }
  });

  test('can be the only kind, or be turned away', async () => {
    const bearer = await sign();
    expect(await ask('/required', await proved('/required'))).toBe('200');
    expect(await ask('/required', { bearer })).toBe('401 invalid_token');
    expect(await ask('/required', await proved('/required', {}, bearer))).toBe('401 invalid_token');
    expect(challengeIn(await app.request('/required'))).toBe(`DPoP ${HINTS}, ${ALGS}`);
    expect(await ask('/off', await proved('/off'))).toBe('401 invalid_token');
  });

  test('signs in to session() where that is allowed, and no cookie stands in for it', async () => {
    const [token, plain] = await Promise.all([issuer.sign({ cnf: key.cnf }), issuer.sign({})]);
    for (const path of ['/app/allowed', '/app/required']) {
      expect((await app.userOf(path, await proved(path, {}, token))).did).toBe('someone');
      const headers = { ...withProof(token, '').headers, ...withCookie(plain).headers };
      expect(await ask(path, { headers })).toBe('401 invalid_dpop_proof');
      expect(await ask(path, await proved(path))).toBe('401 invalid_token');
    }
    expect(await ask('/app/plain', await proved('/app/plain', {}, token))).toMatch(/^401/);
    expect(await app.userOf('/app/allowed', { bearer: token })).toBeUndefined();
    const refused = await app.request('/app/required', { bearer: plain });
    expect(challengeIn(refused)).toBe(`DPoP error="invalid_token", ${ALGS}`);
  });
});

describe('proofs', () => {
  test('need a nonce that any replica gave lately, and get the next in time', async () => {
    const first = await app.request('/nonce', await proved('/nonce'));
    expect(outcome(first)).toBe('401 use_dpop_nonce');
    const nonce = first.headers.get('dpop-nonce');
    const use = async (value) =>
      replica.request('/nonce', await proved('/nonce', { nonce: value }));
    expect(outcome(await use(nonce))).toBe('200');
    expect(outcome(await use('made-up'))).toBe('401 use_dpop_nonce');

    const aged = await later(60, () => use(nonce));
    expect(aged.status).toBe(200);
    expect([null, nonce]).not.toContain(aged.headers.get('dpop-nonce'));
    expect(outcome(await later(180, () => use(nonce)))).toBe('401 use_dpop_nonce');
  });

  test('pass once among replicas that share PostgreSQL, and are swept', async () => {
    await pool.query(`INSERT INTO dpop_proofs VALUES ('old', now() - interval '1 second')`);
    const request = await proved('/shared');
    const replies = [app, replica, app, replica].map((each) => each.request('/shared', request));
    const statuses = (await Promise.all(replies)).map(({ status }) => status);
    expect(statuses.toSorted((a, b) => a - b)).toEqual([200, 401, 401, 401]);
    expect((await pool.query('SELECT FROM dpop_proofs')).rowCount).toBe(1);
  });

  test('are answered with 503 while the store is full or away', async () => {
    const statusAt = async (path) => (await app.request(path, await proved(path))).status;
    expect([await statusAt('/small'), await statusAt('/small')]).toEqual([200, 503]);
    expect(await later(100, () => statusAt('/small'))).toBe(503);
    expect(await later(125, () => statusAt('/small'))).toBe(200);
    expect(await statusAt('/away')).toBe(503);
  });
});
