import { beforeAll, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import jsQR from 'jsqr';
import { PNG } from 'pngjs';
import { DEVICE_CODE } from '../kit/app.js';
import { outcome, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();
const SETTINGS = {
  name: 'The TV',
  confidential: false,
  skipConsent: true,
  grantTypes: [DEVICE_CODE, 'refresh_token'],
};

let tv;

beforeAll(async () => {
  tv = await postern.addApp(SETTINGS);
});

const start = async (app = tv) =>
  succeeded(await app.post('/oauth/device', { scope: 'openid email' }));
const poll = ({ device_code }, app = tv) =>
  app.post('/oauth/token', { grant_type: DEVICE_CODE, device_code });

test('a user types the code, signs in and approves, and the device gets tokens once', async () => {
  const [device, user] = [await start(), await postern.addUser()];
  expect(device).toMatchObject({
    user_code: expect.stringMatching(/^[B-Z]{4}-[B-Z]{4}$/),
    expires_in: 600,
    interval: 5,
  });
  expect(outcome(await poll(device))).toBe('400 authorization_pending');

  const entry = await postern.browser().open(device.verification_uri);
  const consent = await (
    await entry.submit({ user_code: ` ${device.user_code.toLowerCase().replace('-', ' ')}` })
  ).signIn(user);
  expect(consent.text).toMatch(new RegExp(`The TV[^]*e-mail address[^]*${device.user_code}`));
  expect((await consent.approve()).title).toBe('Your device is connected');

  const replies = await Promise.all(Array.from({ length: 10 }, () => poll(device)));
  const issued = replies.filter(({ status }) => status === 200);
  expect(issued).toHaveLength(1);
  expect(decodeJwt(issued[0].body.id_token)).toMatchObject({ sub: user.id, email: user.email });
  expect(outcome(await poll(device))).toBe('400 invalid_grant');
  expect((await consent.approve()).text).toContain('wrong, used or expired');

  await consent.browser.signOut();
  expect(outcome(await tv.refresh(issued[0].body.refresh_token))).toBe('200');
});

test('the QR code, on the page and for the device, holds the complete address', async () => {
  const device = await start();
  const page = await postern.browser().open(device.verification_uri_complete);
  expect(postern.url(page.document.querySelector('img.qr').getAttribute('src'))).toBe(
    device.qr_code_uri,
  );
  const { data, width, height } = PNG.sync.read(
    Buffer.from(await (await fetch(device.qr_code_uri)).arrayBuffer()),
  );
  expect(jsQR(new Uint8ClampedArray(data), width, height).data).toBe(
    device.verification_uri_complete,
  );
});

test('opening the link approves nothing, and polling too fast is slowed', async () => {
  const device = await start();
  expect(
    (await postern.owner.open(`${device.verification_uri_complete}&decision=approve`)).isConsent,
  ).toBe(true);
  const pollAfter = async (seconds) => {
    await postern.sql('UPDATE device_codes SET polled_at = polled_at - make_interval(secs => $1)', [
      seconds,
    ]);
    return (await poll(device)).body.error;
  };
  expect([
    await pollAfter(0),
    await pollAfter(5),
    await pollAfter(1),
    await pollAfter(5),
    await pollAfter(15),
  ]).toEqual([
    'authorization_pending',
    'authorization_pending',
    'slow_down',
    'slow_down',
    'authorization_pending',
  ]);
});

test('a denial and an expiry reach the device', async () => {
  const [denied, expired] = [await start(), await start()];
  await (await postern.owner.open(denied.verification_uri_complete)).submit({ decision: 'deny' });
  expect(outcome(await poll(denied))).toBe('400 access_denied');
  await postern.sql('UPDATE device_codes SET expires_at = now()');
  expect(outcome(await poll(expired))).toBe('400 expired_token');
  expect((await postern.owner.open(expired.verification_uri_complete)).status).toBe(400);
});

test('a device code is no use to another client, or as an authorization code', async () => {
  const both = await postern.addApp({ grantTypes: [DEVICE_CODE, 'authorization_code'] });
  const device = await start(both);
  await (await postern.owner.open(device.verification_uri_complete)).approve();
  expect(outcome(await poll(device, tv))).toBe('400 invalid_grant');
  expect(
    outcome(
      await both.redeem(device.device_code, { code_verifier: undefined, redirect_uri: undefined }),
    ),
  ).toBe('400 invalid_grant');
  expect(outcome(await poll(device, both))).toBe('200');
});

test('starting needs the grant type and allowed scopes', async () => {
  expect(outcome(await (await postern.addApp()).post('/oauth/device'))).toBe(
    '400 unauthorized_client',
  );
  expect(outcome(await tv.post('/oauth/device', { scope: 'read:admin' }))).toBe(
    '400 invalid_scope',
  );
});

test("a client's requirements hold for a device too", async () => {
  const strict = await postern.addApp(SETTINGS);
  const device = await start(strict);
  const page = await postern.owner.open(device.verification_uri_complete);
  await strict.update({ requiredKyc: ['identity'] });
  expect((await page.approve()).status).toBe(403);
  expect((await postern.owner.open(device.verification_uri_complete)).status).toBe(403);
  expect(outcome(await poll(device, strict))).toBe('400 authorization_pending');
});

test('guessing codes is slowed, for the right code too', async () => {
  const [device, { browser }] = [await start(), await postern.signedIn()];
  const entry = await browser.open('/device');
  for (let guess = 0; guess < 5; guess++)
    expect((await entry.submit({ user_code: 'BBBB-BBBB' })).status).toBe(400);
  expect((await entry.submit({ user_code: device.user_code })).status).toBe(429);
});

test('its grant outlasts a sign-out, and ends with the lost phone that approved it', async () => {
  const user = await postern.addUser();
  const approvedOn = async (browser) => {
    const device = await start();
    const entry = await browser.open(device.verification_uri);
    await (await entry.submit({ user_code: device.user_code })).approve();
    return succeeded(await poll(device)).access_token;
  };
  const [phone, laptop] = [
    await postern.browser().signIn(user),
    await postern.browser().signIn(user),
  ];
  const [lost, kept] = [await approvedOn(phone), await approvedOn(laptop)];
  await laptop.signOut();
  const [{ id }] = (await phone.api('GET', '/api/user/sessions')).body.items;
  await postern.admin('DELETE', `/sessions/${id}`);
  expect((await postern.userinfo(lost)).status).toBe(401);
  expect((await postern.userinfo(kept)).status).toBe(200);
});
