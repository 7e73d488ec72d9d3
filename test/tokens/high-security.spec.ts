import { generateKeyPairSync } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import {
  calculateJwkThumbprint,
  createLocalJWKSet,
  decodeJwt,
  jwtVerify,
  UnsecuredJWT,
} from 'jose';
import * as oidc from 'openid-client';
import { DEVICE_CODE } from '../kit/app.js';
import { listen, outcome, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';
import { JWT_BEARER, Key, now, SigningApp } from './signing-app.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open', POSTERN_RATE_LIMITS: 'off' });
const CALLBACK = 'https://app.test/callback';
const grantTypes = ['authorization_code', 'refresh_token', 'client_credentials'];
const rsa = (modulusLength = 2048) => generateKeyPairSync('rsa', { modulusLength });

let replica;
let user;
let browser;
beforeAll(async () => {
  replica = await postern.replica();
  ({ user, browser } = await postern.signedIn());
});
afterAll(() => replica.stop());

const add = (settings = {}) => SigningApp.add(postern, { grantTypes, ...settings });
const register = (json) =>
  postern.request('/oauth/register', { json: { redirect_uris: [CALLBACK], ...json } });
const refusedSetting = async (json) => {
  const settings = { name: 'App', scopes: ['openid'], redirectUris: [CALLBACK], ...json };
  const { status, body } = await postern.owner.api('POST', '/api/admin/clients', settings);
  return `${status} ${body.errors?.[0].field}`;
};

test.each([
  ['a client that registered itself', 'Ed25519', 'EdDSA'],
  ['a client under FAPI 2.0', 'ES256', 'PS256'],
])(
  'openid-client completes PAR, a signed request, private_key_jwt and DPoP as %s',
  async (kind, alg, signedWith) => {
    const pair = await oidc.randomDPoPKeyPair(alg, { extractable: true });
    const { key_ops: _, alg: __, ...jwk } = await crypto.subtle.exportKey('jwk', pair.publicKey);
    const jwks = { keys: [jwk] };
    const id = kind.includes('FAPI')
      ? (await add({ fapi2: true, jwks })).id
      : succeeded(
          await register({
            token_endpoint_auth_method: 'private_key_jwt',
            grant_types: grantTypes,
            id_token_signed_response_alg: signedWith,
            require_signed_request_object: true,
            jwks,
          }),
        ).client_id;
    const config = await oidc.discovery(
      new URL(postern.issuer),
      id,
      { id_token_signed_response_alg: signedWith },
      oidc.PrivateKeyJwt(pair.privateKey),
      { execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks] },
    );
    const DPoP = oidc.getDPoPHandle(config, await oidc.randomDPoPKeyPair());
    const pkceCodeVerifier = oidc.randomPKCECodeVerifier();
    const signed = await oidc.buildAuthorizationUrlWithJAR(
      config,
      {
        redirect_uri: CALLBACK,
        scope: 'openid email',
        max_age: '600',
        claims: JSON.stringify({ id_token: { name: null } }),
        code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
        code_challenge_method: 'S256',
      },
      pair.privateKey,
    );
    const url = await oidc.buildAuthorizationUrlWithPAR(config, signed.searchParams, { DPoP });
    const signIn = await postern.browser().open(url);
    const { location } = await (await signIn.signIn(user)).approve();

    const checks = { pkceCodeVerifier, maxAge: 600 };
    const tokens = await oidc.authorizationCodeGrant(
      config,
      new URL(location),
      checks,
      {},
      { DPoP },
    );
    expect(tokens.token_type).toBe('dpop');
    expect(tokens.claims()).toMatchObject({ sub: user.id, name: user.username });
    const renewed = await oidc.refreshTokenGrant(config, tokens.refresh_token, {}, { DPoP });
    expect(await oidc.fetchUserInfo(config, renewed.access_token, user.id, { DPoP })).toMatchObject(
      {
        email: user.email,
      },
    );
    expect(await oidc.tokenIntrospection(config, renewed.access_token)).toMatchObject({
      token_type: 'DPoP',
      cnf: { jkt: await DPoP.calculateThumbprint() },
    });
  },
);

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
    expect(replies.map(outcome).toSorted()).toEqual([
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

describe('pushed and signed requests', () => {
  test('a pushed request yields one code, and what the browser adds counts for nothing', async () => {
    const app = await add();
    const pushed = await app.push();
    expect(pushed.status).toBe(201);
    const { request_uri } = pushed.body;
    const added = { request_uri, scope: 'openid email', state: 'other' };
    const [first, second] = [await app.open(browser, added), await app.open(browser, added)];
    const { callback } = await first.approve();
    expect(callback.state).toBe('the-state');
    expect((await app.redeem(callback.code)).body.scope).toBe('openid');
    expect((await second.approve()).callback.error).toBe('invalid_request_uri');
    expect((await app.open(browser, { request_uri })).status).toBe(400);
  });

  test('a request_uri is for one client, and for a short time', async () => {
    const [app, other] = [await add(), await add()];
    const { request_uri } = succeeded(await app.push());
    expect((await other.open(browser, { request_uri })).text).toContain('invalid_request_uri');
    await postern.sql('UPDATE pushed_requests SET usable_until = now()');
    expect((await app.open(browser, { request_uri })).text).toContain('invalid_request_uri');
  });

  test('a bad push is refused at once', async () => {
    const app = await add();
    expect(outcome(await app.with({ secret: 'wrong' }).push())).toBe('401 invalid_client');
    expect(outcome(await app.push({ scope: 'write:admin' }))).toBe('400 invalid_scope');
    for (const fault of [
      { redirect_uri: 'https://other.test/' },
      { request_uri: 'urn:x' },
      { dpop_jkt: 'short' },
    ])
      expect(outcome(await app.push(fault))).toBe('400 invalid_request');
  });

  test('a client that must push or sign cannot do without', async () => {
    const app = await add({ key: new Key(), requirePushedRequests: true });
    expect((await app.authorize(browser)).callback.error_description).toContain('must push');
    await app.update({ requirePushedRequests: false, requireSignedRequests: true });
    expect((await app.authorize(browser)).callback.error_description).toContain('must sign');
    expect(outcome(await app.push())).toBe('400 invalid_request');

    const page = await app.open(browser, { request: await app.requestObject(), state: 'other' });
    expect((await page.approve()).callback).toMatchObject({
      code: expect.any(String),
      state: 'the-state',
    });
  });

  test('a request object that is forged, stale or meant for something else gets a page', async () => {
    const app = await add({ key: new Key() });
    for (const request of [
      await app.with({ key: new Key() }).requestObject(),
      new UnsecuredJWT(decodeJwt(await app.requestObject())).encode(),
      await app.requestObject({ exp: 1 }),
      await app.requestObject({ aud: 'https://other.test' }),
      await app.requestObject({ client_id: 'other' }),
      await app.requestObject({ sub: app.id }),
      await app.requestObject({ request_uri: 'https://app.test/request' }),
      await app.requestObject({}, { typ: 'at+jwt' }),
    ]) {
      const { status, text } = await app.open(browser, { request });
      expect([status, text]).toEqual([400, expect.stringContaining('invalid_request_object')]);
    }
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
          expect.stringMatching(`^DPoP .*${cause}`),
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
    const kinds = (keys) => keys.map(({ algorithm }) => algorithm).toSorted();
    expect(kinds(await inState('pending'))).toEqual(kinds(signing));

    const { access_token } = await app.tokens(browser);
    await postern.admin('DELETE', `/keys/${signing.find((key) => key.algorithm === 'ES256').id}`);
    expect((await postern.userinfo(access_token)).status).toBe(401);
    expect((await postern.userinfo((await app.tokens(browser)).access_token)).status).toBe(200);
    expect(kinds(await inState('signing'))).toEqual(kinds(signing));
  });
});

describe('pairwise subjects', () => {
  const subjectAt = async (app) => decodeJwt((await app.tokens(browser)).id_token).sub;

  test("nothing that a pairwise client receives has the user's or the session's id", async () => {
    const listener = await listen();
    const own = await postern.signedIn();
    const app = await add({ subjectType: 'pairwise', backchannelLogoutUri: listener.url });
    const tokens = await app.tokens(own.browser);
    const { sub, sid } = decodeJwt(tokens.id_token);
    const seen = [
      decodeJwt(tokens.access_token),
      (await replica.userinfo(tokens.access_token)).body,
      await app.introspect(tokens.access_token),
      await app.with({ postern: replica }).introspect(tokens.refresh_token),
    ];
    const again = await app.authorize(own.browser, { id_token_hint: tokens.id_token });
    expect(again.callback.code).toBeDefined();
    const publicSid = decodeJwt((await (await add()).tokens(own.browser)).id_token).sid;

    await own.browser.open(`/oauth/logout?id_token_hint=${tokens.id_token}`);
    await eventually(() => listener.requests.length > 0, 'the logout token');
    await listener.close();
    seen.push(decodeJwt(new URLSearchParams(listener.requests[0].body).get('logout_token')));
    expect(seen.map((claims) => claims.sub)).toEqual(Array(5).fill(sub));
    expect(seen.at(-1).sid).toBe(sid);
    expect(JSON.stringify(seen)).not.toMatch(new RegExp(`${own.user.id}|${publicSid}`));
  });

  test('clients share subjects only within a sector', async () => {
    const apps = [];
    for (const sector of [null, null, 'shop', 'shop'])
      apps.push(await add({ subjectType: 'pairwise', sector }));
    for (const redirect_uris of [[CALLBACK], [CALLBACK], [CALLBACK, 'https://other.test/']]) {
      const { client_id: id, client_secret: secret } = succeeded(
        await register({ subject_type: 'pairwise', redirect_uris }),
      );
      apps.push(apps[0].with({ id, secret }));
    }
    const subjects = [];
    for (const app of apps) subjects.push(await subjectAt(app));
    expect(subjects.map((sub) => subjects.indexOf(sub))).toEqual([0, 1, 2, 2, 4, 4, 6]);
  });

  test('a self-registered client cannot move into another sector', async () => {
    const json = { subject_type: 'pairwise', redirect_uris: ['https://own.test/'] };
    const made = succeeded(await register(json));
    const moved = await postern.request(made.registration_client_uri, {
      method: 'PUT',
      bearer: made.registration_access_token,
      json: { ...json, client_id: made.client_id, redirect_uris: [CALLBACK] },
    });
    expect(moved.body.error_description).toContain('another sector');
  });
});

describe('the FAPI 2.0 switch', () => {
  test('it demands every protection, and does not rotate refresh tokens', async () => {
    const pair = rsa();
    const key = new Key('PS256', pair);
    const app = (await add({ fapi2: true, jwks: key.set })).with({ key, dpop: new Key() });
    const weak = new Key('RS256', pair);
    const tokenEndpoint = await app.assertion({ aud: postern.url('/oauth/token') });
    expect((await app.authorize(browser)).callback.error).toBe('invalid_request');
    expect(
      [
        await app.with({ key: weak }).push(),
        await app.push({ client_assertion: tokenEndpoint }),
        await app.push({ client_assertion: await app.assertion({ aud: [postern.issuer] }) }),
        await app.with({ dpop: weak }).ownToken(),
        await app.with({ dpop: undefined }).ownToken(),
        await app.push({ code_challenge: undefined, code_challenge_method: undefined }),
        await app.push({ redirect_uri: undefined, scope: 'email' }),
        await app.push({ request: await app.requestObject({ nbf: undefined }) }),
      ].map(outcome),
    ).toEqual([
      ...Array(3).fill('401 invalid_client'),
      ...Array(2).fill('400 invalid_dpop_proof'),
      ...Array(2).fill('400 invalid_request'),
      '400 invalid_request_object',
    ]);

    const { request_uri } = succeeded(await app.push());
    const { code } = (await (await app.open(browser, { request_uri })).approve()).callback;
    const { refresh_token } = succeeded(await app.redeem(code));
    for (let count = 0; count < 3; count++)
      expect(succeeded(await app.refresh(refresh_token)).refresh_token).toBe(refresh_token);
    expect(await postern.admin('GET', `/clients/${app.id}`)).toMatchObject({
      codeTtl: 60,
      signingAlgorithm: 'PS256',
    });
  });

  test('no setting can weaken it', async () => {
    const jwks = new Key().set;
    const app = await add({ fapi2: true, jwks });
    for (const change of [
      { requireDpop: false },
      { privateKeyJwt: false },
      { allowPlainPkce: true },
      { codeTtl: 61 },
      { signingAlgorithm: 'RS256' },
      { redirectUris: ['http://app.test/callback'] },
      { grantTypes: [DEVICE_CODE] },
    ])
      await expect(app.update(change)).rejects.toThrow('FAPI 2.0');
    expect(await refusedSetting({ fapi2: true, jwks, confidential: false })).toBe('400 fapi2');
  });
});
