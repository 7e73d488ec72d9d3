import { beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt, UnsecuredJWT } from 'jose';
import * as oidc from 'openid-client';
import { DEVICE_CODE } from '../kit/app.js';
import { outcome, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { Key } from '../tokens/signing-app.js';
import { CALLBACK, grantTypes, rsa, strictClients } from '../tokens/strict-clients.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open', POSTERN_RATE_LIMITS: 'off' });
const { add, register, refusedSetting } = strictClients(postern);

let user;
let browser;
beforeAll(async () => {
  ({ user, browser } = await postern.signedIn());
});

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
