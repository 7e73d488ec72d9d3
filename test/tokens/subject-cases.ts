import { beforeAll, describe, expect, test } from '@jest/globals';
import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose';
import { listen, succeeded } from '../kit/http.js';
import { eventually } from '../kit/processes.js';

export function describeSubjects({ postern, add, register, replicaOf }) {
  const CALLBACK = 'https://app.test/callback';
  let browser;
  beforeAll(async () => {
    ({ browser } = await postern.signedIn());
  });

  describe('algorithms', () => {
    const published = async () => (await replicaOf().request('/.well-known/jwks.json')).body.keys;

    test.each(['PS256', 'ES256', 'EdDSA'])(
      'a client that chooses %s gets tokens that jose verifies',
      async (signingAlgorithm) => {
        const app = await add({ signingAlgorithm });
        const keys = await published();
        const tokens = succeeded(
          await app.with({ postern: replicaOf() }).redeem(await app.code(browser)),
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
        (await replicaOf().userinfo(tokens.access_token)).body,
        await app.introspect(tokens.access_token),
        await app.with({ postern: replicaOf() }).introspect(tokens.refresh_token),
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
}
