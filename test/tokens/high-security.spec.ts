import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import {
  calculateJwkThumbprint,
  createLocalJWKSet,
  decodeJwt,
  jwtVerify,
  UnsecuredJWT,
} from 'jose';
import { listen, outcome, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { JWT_BEARER, Key, now } from './signing-app.js';
import { grantTypes, rsa, strictClients } from './strict-clients.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open', POSTERN_RATE_LIMITS: 'off' });
const { add, register, refusedSetting } = strictClients(postern);

let replica;
let browser;
beforeAll(async () => {
  replica = await postern.replica();
  ({ browser } = await postern.signedIn());
});
afterAll(() => replica.stop());

describe('private_key_jwt', () => {
  let app;
  beforeAll(async () => {
    app = await add({ key: new Key() });
  });
  const send = (client_assertion, by = app) =>
    by.post('/oauth/token', { grant_type: 'client_credentials', client_assertion });

  test('an assertion counts once, on whichever replica', async () => {
    const assertion = await app.assertion();
    const replies = await Promise.all(
      [postern, replica, postern, replica].map((at) => send(assertion, app.with({ postern: at }))),
    );
    expect(replies.map(outcome).toSorted((a, b) => a.localeCompare(b))).toEqual([
      '200',
      ...Array(3).fill('401 invalid_client'),
    ]);
  });

  test('the audience may be the issuer or the token endpoint', async () => {
    for (const aud of [postern.url('/oauth/token'), [postern.issuer]])
      expect(outcome(await send(await app.assertion({ aud })))).toBe('200');
  });

  test.each([
    [{ aud: 'https://other.test' }, 'must have the aud'],
    [{ aud: [] }, 'must have the aud'],
    [{ exp: 1 }, 'has expired'],
    [{ exp: undefined }, 'has no exp'],
    [{ exp: 1e12 }, 'within an hour'],
    [{ jti: undefined }, 'has no jti'],
    [{ jti: 7 }, 'has no jti'],
    [{ iss: 'other' }, 'has a wrong iss'],
    [{ iat: 1e12 }, 'in the future'],
    [{ nbf: 1e12 }, 'has a wrong nbf'],
    [{ sub: 'a\0b' }, 'whose sub is the client_id'],
  ])('an assertion with %j is refused', async (claims, cause) => {
    const reply = await send(await app.assertion(claims));
    expect(outcome(reply)).toBe('401 invalid_client');
    expect(reply.body.error_description).toContain(cause);
  });

  test('another key, no signature, a second audience, another kind of JWT and a secret are refused', async () => {
    const claims = decodeJwt(await app.assertion());
    for (const assertion of [
      await new Key().sign(claims),
      new UnsecuredJWT(claims).encode(),
      await app.assertion({ aud: [postern.issuer, 'https://other.test'] }),
      await app.assertion({}, { typ: 'oauth-authz-req+jwt' }),
      'not a JWT',
    ])
      expect(outcome(await send(assertion))).toBe('401 invalid_client');

    const bySecret = await add({ jwks: app.key.set });
    const signing = bySecret.with({ key: app.key });
    expect(outcome(await signing.ownToken())).toBe('401 invalid_client');
    await bySecret.update({ privateKeyJwt: true });
    expect(outcome(await signing.ownToken())).toBe('200');
    expect(outcome(await bySecret.ownToken())).toBe('401 invalid_client');
    await bySecret.update({ privateKeyJwt: false });
    expect(outcome(await bySecret.ownToken())).toBe('401 invalid_client');
    expect(app.secret).toBeUndefined();
    const both = { client_assertion_type: JWT_BEARER, client_assertion: await signing.assertion() };
    expect(outcome(await bySecret.post('/oauth/par', both))).toBe('400 invalid_request');
  });

  test('keys are read from jwks_uri, once for many requests, and never from a private address for an outsider', async () => {
    const key = new Key('PS256', rsa());
    const keys = [new Key('PS256', rsa()).jwk, key.jwk];
    const host = await listen((_, response) => response.end(JSON.stringify({ keys })));
    try {
      const remote = await add({ key, jwks: null, jwksUri: host.url });
      for (let count = 0; count < 3; count++) expect(outcome(await remote.ownToken())).toBe('200');
      const { client_id: id } = succeeded(
        await register({ token_endpoint_auth_method: 'private_key_jwt', jwks_uri: host.url }),
      );
      expect(outcome(await remote.with({ id }).push())).toBe('401 invalid_client');
      expect(host.requests).toHaveLength(1);
    } finally {
      await host.close();
    }
  });

  test('a client cannot be given secret, weak or no keys', async () => {
    const secret = new Key().privateKey.export({ format: 'jwk' });
    for (const keys of [[secret], [new Key('RS256', rsa(1024)).jwk], [{ kty: 'EC' }], []])
      expect(await refusedSetting({ jwks: { keys } })).toBe('400 jwks');
    expect(await refusedSetting({ privateKeyJwt: true })).toBe('400 jwks');
    expect(
      await refusedSetting({ privateKeyJwt: true, jwks: app.key.set, confidential: false }),
    ).toBe('400 privateKeyJwt');
    expect(await refusedSetting({ jwksUri: 'http://app.test/keys' })).toBe('400 jwksUri');
  });
});

describe('DPoP', () => {
  const call = async (path, token, dpop, at = postern) =>
    at.request(path, { headers: { authorization: `DPoP ${token}`, ...(dpop && { dpop }) } });

  test('a bound token works only with a fresh proof of its key, on whichever replica', async () => {
    const dpop = new Key();
    const app = await add({ dpop, scopes: ['openid', 'read:user'] });
    const { access_token: token } = await app.tokens(browser, { scope: 'openid read:user' });
    for (const path of ['/oauth/userinfo', '/api/user']) {
      const proof = await dpop.proof(postern, path, { token });
      expect((await call(path, token, proof, replica)).status).toBe(200);
      const refusals = [
        [await call(path, token, proof), 'used before'],
        [await call(path, token), 'Send a proof'],
        [await call(path, token, await new Key().proof(postern, path, { token })), 'another key'],
        [await call(path, token, await dpop.proof(postern, path, { token: 'other' })), 'as ath'],
        [
          await call(path, token, await dpop.proof(postern, path, { token, nonce: 'old' })),
          'use_dpop_nonce',
        ],
        [await postern.request(path, { bearer: token }), 'Send it as DPoP'],
      ];
      for (const [{ status, headers }, cause] of refusals)
        expect([status, headers.get('www-authenticate')]).toEqual([
          401,
          expect.stringMatching(`^DPoP .*${cause as string}`),
        ]);
    }
    const { access_token: unbound } = await app.with({ dpop: undefined }).tokens(browser);
    const proof = await dpop.proof(postern, '/oauth/userinfo', { token: unbound });
    expect((await call('/oauth/userinfo', unbound, proof)).status).toBe(401);
  });

  test('a proof for another request, time or purpose is refused', async () => {
    const [app, key] = [await add({ requireDpop: true }), new Key()];
    const send = async (claims) =>
      app.post(
        '/oauth/token',
        { grant_type: 'client_credentials' },
        { dpop: await key.proof(postern, '/oauth/token', claims) },
      );
    expect((await send({})).body.token_type).toBe('DPoP');
    expect(outcome(await app.ownToken())).toBe('400 invalid_dpop_proof');
    for (const claims of [
      { htm: 'GET' },
      { htu: 'https://other.test/oauth/token' },
      { htu: 7 },
      { iat: now() - 400 },
      { iat: now() + 100 },
      { jti: {} },
      { header: { typ: 'JWT' } },
      { header: { jwk: new Key().jwk } },
      { header: { jwk: key.privateKey.export({ format: 'jwk' }) } },
      { header: { jwk: { kty: 'EC' } } },
      { header: { jwk: { ...key.jwk, x: [key.jwk.x] } } },
    ])
      expect([claims, outcome(await send(claims))]).toEqual([claims, '400 invalid_dpop_proof']);
    const challenge = await send({ nonce: undefined });
    expect(outcome(challenge)).toBe('400 use_dpop_nonce');
    expect(challenge.headers.get('access-control-expose-headers')).toContain('DPoP-Nonce');
  });

  test("a code and a public client's refresh token stay with their key, and a thief ends nothing", async () => {
    const app = await add({
      dpop: new Key(),
      confidential: false,
      grantTypes: grantTypes.slice(0, 2),
    });
    const thieves = [app.with({ dpop: new Key() }), app.with({ dpop: undefined })];
    const code = await app.code(browser, { dpop_jkt: await calculateJwkThumbprint(app.dpop.jwk) });
    for (const thief of thieves)
      expect(outcome(await thief.redeem(code))).toBe('400 invalid_grant');

    const first = succeeded(await app.redeem(code));
    let current = first;
    for (let count = 0; count < 2; count++)
      current = succeeded(await app.refresh(current.refresh_token));
    for (const thief of thieves) {
      for (const { refresh_token } of [first, current])
        expect(outcome(await thief.refresh(refresh_token))).toBe('400 invalid_grant');
    }
    expect(outcome(await app.refresh(current.refresh_token))).toBe('200');
  });

  test('a pushed proof binds the code, and a confidential client may change its key later', async () => {
    const app = await add({ dpop: new Key() });
    const other = app.with({ dpop: new Key() });
    const dpop_jkt = await calculateJwkThumbprint(other.dpop.jwk);
    expect(outcome(await app.push({ dpop_jkt }))).toBe('400 invalid_dpop_proof');
    const { request_uri } = succeeded(await app.push());
    const { code } = (await (await app.open(browser, { request_uri })).approve()).callback;
    expect(outcome(await other.redeem(code))).toBe('400 invalid_grant');
    const { access_token } = succeeded(
      await other.refresh(succeeded(await app.redeem(code)).refresh_token),
    );
    expect(decodeJwt(access_token).cnf).toEqual({ jkt: dpop_jkt });
  });
});

describe('algorithms', () => {
  const published = async () => (await replica.request('/.well-known/jwks.json')).body.keys;

  test.each(['PS256', 'ES256', 'EdDSA'])(
    'a client that chooses %s gets tokens that jose verifies',
    async (signingAlgorithm) => {
      const app = await add({ signingAlgorithm });
      const keys = await published();
      const tokens = succeeded(
        await app.with({ postern: replica }).redeem(await app.code(browser)),
      );
      for (const token of [tokens.id_token, tokens.access_token])
        await jwtVerify(token, createLocalJWKSet({ keys }), { algorithms: [signingAlgorithm] });
      expect(decodeJwt(tokens.id_token).at_hash).toHaveLength(
        signingAlgorithm === 'EdDSA' ? 43 : 22,
      );
      expect((await postern.userinfo(tokens.access_token)).status).toBe(200);
      expect(keys[0].alg).toBe('RS256');
      expect(keys.filter((key) => 'd' in key)).toEqual([]);
    },
  );

  test('each algorithm rotates, and a withdrawn key is replaced by its own kind', async () => {
    const app = await add({ signingAlgorithm: 'ES256' });
    const inState = async (wanted) =>
      (await postern.admin('GET', '/keys')).items.filter(({ state }) => state === wanted);
    await postern.admin('POST', '/keys', {});
    const signing = await inState('signing');
    const kinds = (keys) =>
      keys.map(({ algorithm }) => algorithm).toSorted((a, b) => a.localeCompare(b));
    expect(kinds(await inState('pending'))).toEqual(kinds(signing));

    const { access_token } = await app.tokens(browser);
    await postern.admin('DELETE', `/keys/${signing.find((key) => key.algorithm === 'ES256').id}`);
    expect((await postern.userinfo(access_token)).status).toBe(401);
    expect((await postern.userinfo((await app.tokens(browser)).access_token)).status).toBe(200);
    expect(kinds(await inState('signing'))).toEqual(kinds(signing));
  });
});
