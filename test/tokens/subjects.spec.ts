import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { callerOf, upload } from '../kit/files.js';
import { listen, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';
import { CALLBACK, strictClients } from './strict-clients.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open', POSTERN_RATE_LIMITS: 'off' });
const { add, register } = strictClients(postern);

let replica;
let browser;
beforeAll(async () => {
  replica = await postern.replica();
  ({ browser } = await postern.signedIn());
});
afterAll(() => replica.stop());

describe('pairwise subjects', () => {
  const subjectAt = async (app) => decodeJwt((await app.tokens(browser)).id_token).sub;

  test("nothing that a pairwise client receives has the user's id or name, or the session's id", async () => {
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
    expect(JSON.stringify(seen)).not.toMatch(
      new RegExp(`${own.user.id}|"${own.user.username}"|${String(publicSid)}`),
    );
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

test('no route shows a pairwise client the real id', async () => {
  const scopes = ['openid', 'write:user', 'write:upload', 'preferences:read', 'preferences:write'];
  const app = await postern.addApp({ subjectType: 'pairwise', scopes });
  const { user, browser } = await postern.signedIn();
  await (await postern.addApp()).tokens(browser);
  const { access_token: bearer, id_token } = await app.tokens(browser, { scope: scopes.join(' ') });
  const call = callerOf(postern, bearer);
  const { uuid } = await upload(call);
  const replies = [
    await call('/api/user', { method: 'PATCH', json: { name: 'Ida' } }),
    await call('/api/user/photo', { method: 'PATCH', json: { uuid } }),
    await call('/api/user/applications', {
      json: { name: 'Mine', scopes: ['openid'], redirectUris: ['https://a.test/'] },
    }),
    await call('/api/user/consents?limit=1'),
  ];
  expect(replies.map(({ status }) => status)).toEqual([200, 200, 201, 200]);
  const { paths } = (await postern.request('/openapi.json')).body;
  for (const path of Object.keys(paths).filter((name) => paths[name].get && !name.includes('{')))
    replies.push(await call(path));

  expect(replies.filter(({ text }) => text.includes(user.id)).map(({ url }) => url)).toEqual([]);
  expect(replies[0].body.id).toBe(decodeJwt(id_token).sub);
  const { nextCursor } = replies[3].body;
  expect(Buffer.from(nextCursor, 'base64url').toString()).not.toContain(user.id);
  expect((await call(`/api/user/consents?cursor=${nextCursor}`)).body.items).toHaveLength(1);
});
