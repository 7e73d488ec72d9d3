import { beforeAll, describe, expect, test } from '@jest/globals';
import { session } from '../../dist/src/sdk/index.js';
import { pkce } from '../kit/app.js';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { somebody, useStandIns } from './stand-ins.js';

const postern = usePostern();
const { addProvider, comeBack, accountOf } = useStandIns(postern);

describe('a sign-in that an app starts with a bare link', () => {
  const LOGIN = '/.well-known/service/api/oauth/login';
  let provider, app;
  beforeAll(async () => {
    [provider, app] = [
      await addProvider('google'),
      await postern.addApp({ trustedDomains: ['https://Shop.test/'], redirectUris: [] }),
    ];
  });
  const start = (referer, query = '', browser = postern.browser()) =>
    browser.open(`/.well-known/service/oauth/login/${provider.id}${query}`, {
      headers: referer ? { referer } : {},
    });
  const returned = async (...how) => (await comeBack(await start(...how), somebody())).approve();
  const trade = (code, more = {}, headers = {}) =>
    postern.request(LOGIN, { json: { provider: provider.id, code, ...more }, headers });

  test('returns to the referrer with a code for tokens that the SDK takes and that refresh', async () => {
    const page = await returned('https://shop.test/cart?item=1&code=old', '?state=s');
    expect([page.location.split('&code=')[0], page.callback.state]).toEqual([
      `https://shop.test/cart?item=1&provider=${provider.id}`,
      's',
    ]);
    const { body } = await trade(page.callback.code, {}, { origin: 'https://shop.test' });

    const request = {
      headers: { authorization: `Bearer ${body.sessionToken}` },
      url: '/',
      method: 'GET',
    };
    await new Promise((resolve) =>
      session({ issuer: postern.issuer, clientId: app.id })(request, {}, resolve),
    );
    expect(request.user).toMatchObject({ did: (await accountOf(page)).id, provider: 'google' });
    expect((await app.refresh(body.refreshToken)).status).toBe(200);

    const again = await returned('https://shop.test/', '?redirect=/next', page.browser);
    const other = await returned('https://shop.test/');
    const ids = [
      (await trade(again.callback.code)).body.visitorId,
      (await trade(other.callback.code)).body.visitorId,
    ];
    expect([
      new URL(again.location).pathname,
      ids[0] === body.visitorId,
      ids[1] === body.visitorId,
    ]).toEqual(['/next', true, false]);
  });

  test('needs a referrer on https at a domain that exactly one client trusts', async () => {
    const referrers = [
      undefined,
      'https://shop.test.evil.test/',
      'https://a.shop.test/',
      'http://shop.test/',
      'https://shop.test:8443/',
      'https://app.test/callback',
    ];
    expect(
      (await Promise.all(referrers.map((referer) => start(referer)))).map(({ status }) => status),
    ).toEqual([400, 403, 403, 403, 403, 403]);
    for (const redirect of ['//evil.test', 'blob:https://shop.test/x'])
      expect((await start('https://shop.test/', `?redirect=${redirect}`)).status).toBe(400);
    await expect(postern.addApp({ trustedDomains: ['shop.test'] })).rejects.toThrow('409');
  });

  test('has a code that works once, for a minute, and nowhere else; no other code works here', async () => {
    const { callback, browser } = await returned('https://shop.test/');
    const { verifier, parameters } = pkce(provider.id);
    const ordinary = await (await postern.addApp()).code(browser, parameters);
    const refused = [
      await trade(callback.code, { provider: 'github' }),
      await trade(callback.code, {}, { origin: 'https://evil.test' }),
      await app.redeem(callback.code, { code_verifier: verifier }),
      await trade(ordinary),
    ];
    expect(
      await postern.sql(
        `SELECT 1 FROM grants WHERE code_kind = 'referrer' AND generation = 0 AND usable_until > now() + interval '60 seconds'`,
      ),
    ).toEqual([]);
    const { body } = await trade(callback.code);
    refused.push(await trade(callback.code), await app.refresh(body.refreshToken));
    expect(refused.map(outcome)).toEqual(Array(6).fill('400 invalid_grant'));
  });
});
