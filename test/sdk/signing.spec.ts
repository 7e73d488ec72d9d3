import { createHmac } from 'node:crypto';
import { beforeAll, describe, expect, test } from '@jest/globals';
import express from 'express';
import fc from 'fast-check';
import { decodeJwt, decodeProtectedHeader, SignJWT } from 'jose';
import { session, signComponentCall, signUrl } from '../../src/sdk/index.js';
import { appKey } from '../../src/sdk/signing/app-key.js';
import { GuardedApp, later, outcome } from './kit/guarded-app.js';

// Neither method involves Postern, so these apps have no issuer.
const SETTINGS = { clientId: 'shop', appSecret: 'the secret that the parts of the shop share' };
const OTHER_SECRET = { appSecret: 'the secret of an altogether different app' };
const COMPONENT = {
  role: 'component',
  roles: ['component'],
  permissions: [],
  scopes: [],
  provider: 'wallet',
  walletOS: 'embed',
  emailVerified: false,
  phoneVerified: false,
  kyc: 0,
};

let app;

beforeAll(async () => {
  app = await GuardedApp.at();
  await app.serve((routes) => {
    const strict = { ...SETTINGS, loginToken: false, strictMode: true };
    const both = session({ ...strict, componentCall: true, signedToken: true });
    routes.use('/api', express.json({ strict: false }), express.raw(), express.text(), both);
    routes.use('/unparsed/placeholder', (request, _response, next) => {
      // As Express 4's parsers do with a body of a type that is not theirs.
      request.body = {};
      next();
    });
    routes.use('/unparsed', both);
    routes.use('/renamed', session({ ...strict, signedToken: true, signedTokenKey: 'ticket' }));
    routes.use('/off', session(strict));
  });
});

describe('a component call', () => {
  const REFUSED = [401, { error: 'Unauthorized: Invalid signature' }];
  const sign = (url, options = {}) =>
    signComponentCall(url, { ...SETTINGS, component: 'billing', ...options });
  const send = async (url, options) => outcome(await app.request(url, options));

  test('names the component that signed it', async () => {
    const headers = sign(`${app.origin}/api/x?a=1`, { method: 'post', body: { a: 1, b: [2] } });
    expect(await app.userOf('/api/x?a=1', { headers, json: { b: [2], a: 1 } })).toEqual({
      ...COMPONENT,
      did: 'billing',
      fullName: 'billing',
      method: 'componentCall',
    });
  });

  test('passes with any JSON body and query', async () => {
    await fc.assert(
      fc.asyncProperty(fc.jsonValue({ maxDepth: 4 }), fc.webQueryParameters(), async (body, q) => {
        const headers = sign(`/api?${q}`, { method: 'POST', body });
        expect((await send(`/api?${q}`, { headers, json: body }))[0]).toBe(200);
      }),
      { numRuns: 60, examples: [['', '']] },
    );
  });

  test.each([
    ['text/plain', 'plain words'],
    ['application/octet-stream', new Uint8Array([0, 1, 255])],
  ])('passes with a body of %s', async (type, body) => {
    const headers = { ...sign('/api', { method: 'POST', body }), 'content-type': type };
    expect((await send('/api', { headers, body }))[0]).toBe(200);
  });

  test('cannot be passed off as that of another component', async () => {
    const headers = { ...sign('/api'), 'x-component-did': 'payroll' };
    expect(await send('/api', { headers })).toEqual(REFUSED);
  });

  test('is good for one method, path, query and body', async () => {
    const call = { headers: sign('/api/x?a=1', { method: 'POST', body: [1] }), json: [1] };
    expect(await send('/api/x?a=1', { ...call, method: 'PUT' })).toEqual(REFUSED);
    expect(await send('/api/y?a=1', call)).toEqual(REFUSED);
    expect(await send('/api/x?a=1&a=2', call)).toEqual(REFUSED);
    expect(await send('/api/x?a=1', { ...call, json: [2] })).toEqual(REFUSED);
  });

  test('is refused from another app, for another app, and where it is not turned on', async () => {
    expect(await send('/api', { headers: sign('/api', OTHER_SECRET) })).toEqual(REFUSED);
    expect(await send('/api', { headers: sign('/api', { audience: 'wiki' }) })).toEqual(REFUSED);
    expect((await send('/off', { headers: sign('/off') }))[0]).toBe(401);
  });

  test('is refused with a body that no parser has read, or that is nested too deeply', async () => {
    const unread = { headers: sign('/unparsed', { method: 'POST' }), json: { added: true } };
    expect(await send('/unparsed', unread)).toEqual(REFUSED);
    const empty = sign('/unparsed/placeholder', { method: 'POST', body: {} });
    expect(await send('/unparsed/placeholder', { ...unread, headers: empty })).toEqual(REFUSED);
    const headers = { ...sign('/api', { method: 'POST' }), 'content-type': 'application/json' };
    const body = '['.repeat(20_000) + ']'.repeat(20_000);
    expect(await send('/api', { headers, body })).toEqual(REFUSED);
  });

  test('is refused once it has expired, and when it is dated ahead', async () => {
    for (const seconds of [-301, 120]) {
      const headers = await later(seconds, () => sign('/api'));
      expect(await send('/api', { headers })).toEqual(REFUSED);
    }
  });

  test('lives five minutes at most, whatever the signer wants', async () => {
    const signedFor = (seconds) => {
      const headers = sign('/api');
      const iat = headers['x-component-sig-iat'];
      const exp = String(Number(iat) + seconds);
      const content = JSON.stringify(['1', 'shop', 'billing', iat, exp, '["GET","/api",[]]', '']);
      const hmac = createHmac('sha256', appKey(SETTINGS, 'component call')).update(content);
      const changes = { 'x-component-sig': hmac.digest('base64url'), 'x-component-sig-exp': exp };
      return { headers: { ...headers, ...changes } };
    };
    expect((await send('/api', signedFor(299)))[0]).toBe(200);
    expect(await send('/api', signedFor(301))).toEqual(REFUSED);
    expect(() => sign('/api', { expiresIn: 301 })).toThrow(/expiresIn/);
  });

  test('is refused when any of its headers is changed to any text', async () => {
    const headers = sign('/api');
    const text = fc.oneof(fc.string(), fc.double().map(String)).map((value) => value.trim());
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...Object.keys(headers)), text, async (name, value) => {
        fc.pre(value !== headers[name]);
        expect(await send('/api', { headers: { ...headers, [name]: value } })).toEqual(REFUSED);
      }),
      { numRuns: 100 },
    );
  });
});

describe('a signed URL', () => {
  const REFUSED = [401, { error: 'Unauthorized: Invalid signed token' }];
  const sign = (url, options = {}) => signUrl(url, { ...SETTINGS, ...options });
  const open = async (url, method = 'GET') => outcome(await app.request(url, { method }));

  test('lets its holder in as the app', async () => {
    const url = await sign(`${app.origin}/api/files/ä b?format=pdf`);
    const user = { ...COMPONENT, did: 'shop', fullName: 'shop', method: 'signedToken' };
    expect(await open(url)).toEqual([200, { user }]);
    expect((await open(url, 'HEAD'))[0]).toBe(200);
  });

  test('passes with any path and query, and when signed again', async () => {
    await fc.assert(
      fc.asyncProperty(fc.webSegment(), fc.webQueryParameters(), async (segment, query) => {
        const url = await sign(await sign(`/api/files/${segment}?${query}`));
        expect((await open(url))[0]).toBe(200);
      }),
      { numRuns: 60 },
    );
  });

  test('is good for one method, path and query', async () => {
    const url = await sign('/api/a?file=1');
    expect(await open(url, 'DELETE')).toEqual(REFUSED);
    expect(await open(url.replace('/a?', '/b?'))).toEqual(REFUSED);
    expect(await open(url.replace('file=1', 'file=2'))).toEqual(REFUSED);
    expect(await open(`${url}&all=1`)).toEqual(REFUSED);
    expect(await open(`${url}&__jwt=1`)).toEqual(REFUSED);
  });

  test('is refused from another app, for another app, and once it has expired', async () => {
    expect(await open(await sign('/api', OTHER_SECRET))).toEqual(REFUSED);
    expect(await open(await sign('/api', { audience: 'wiki' }))).toEqual(REFUSED);
    expect(await open(await later(-301, () => sign('/api')))).toEqual(REFUSED);
  });

  test('is not just any JWT that the app has signed', async () => {
    const token = (await sign('/api')).split('=')[1];
    const key = appKey(SETTINGS, 'signed token');
    const variant = async (claims, header = {}, secret = key) => {
      const jwt = new SignJWT({ ...decodeJwt(token), ...claims });
      jwt.setProtectedHeader({ ...decodeProtectedHeader(token), ...header });
      return open(`/api?__jwt=${await jwt.sign(secret)}`);
    };
    expect((await variant({}))[0]).toBe(200);
    expect(await variant({}, { typ: 'JWT' })).toEqual(REFUSED);
    expect(await variant({ purpose: undefined })).toEqual(REFUSED);
    expect(await variant({ exp: undefined })).toEqual(REFUSED);
    expect(await variant({ exp: decodeJwt(token).iat + 86_401 })).toEqual(REFUSED);
    expect(await variant({}, {}, new TextEncoder().encode(SETTINGS.appSecret))).toEqual(REFUSED);
  });

  test('is read from the parameter that signedTokenKey names, and only if turned on', async () => {
    expect((await open(await sign('/renamed', { signedTokenKey: 'ticket' })))[0]).toBe(200);
    expect((await open(await sign('/renamed')))[0]).toBe(401);
    expect((await open(await sign('/off')))[0]).toBe(401);
  });
});
