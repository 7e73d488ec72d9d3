import { beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import { outcome, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { DISK, FILES, NOTES, useResources } from '../scopes/resource-fixture.js';
import { Key } from './signing-app.js';

const EXCHANGE = 'urn:ietf:params:oauth:grant-type:token-exchange';
const ACCESS_TOKEN = 'urn:ietf:params:oauth:token-type:access_token';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open' });
const { add, selfRegistered } = useResources(postern);

let browser;
beforeAll(async () => {
  ({ browser } = await postern.signedIn());
});

describe('token exchange', () => {
  const addAgent = (settings = {}) =>
    add({
      name: 'Notes agent',
      grantTypes: [EXCHANGE, 'client_credentials'],
      exchangeFrom: [NOTES],
      exchangeTo: [FILES],
      ...settings,
    });
  const exchange = (by, subject_token, more = {}) =>
    by.post('/oauth/token', {
      grant_type: EXCHANGE,
      subject_token,
      subject_token_type: ACCESS_TOKEN,
      resource: FILES,
      ...more,
    });

  /** A user's token for the notes, exchanged for the files and then for the disk. */
  async function chain() {
    const own = await postern.signedIn();
    const [app, agent, last] = [
      await add(),
      await addAgent(),
      await addAgent({ name: 'Disk agent', exchangeFrom: [FILES], exchangeTo: [DISK] }),
    ];
    const root = await app.tokens(own.browser, {
      resource: NOTES,
      scope: 'openid notes:read files:read files:write',
    });
    const middle = succeeded(await exchange(agent, root.access_token));
    const leaf = succeeded(
      await exchange(last, middle.access_token, { resource: undefined, audience: DISK }),
    );
    return { ...own, app, agent, last, root, middle, leaf };
  }

  test('each token is narrower and shorter, names who acts, is audited and shows to the user', async () => {
    const { agent, last, middle, leaf, ...own } = await chain();
    expect(middle).toEqual({
      access_token: expect.any(String),
      issued_token_type: ACCESS_TOKEN,
      token_type: 'Bearer',
      expires_in: 300,
      scope: 'files:read files:write',
    });
    const expected = {
      sub: own.user.id,
      aud: DISK,
      scope: 'files:read',
      client_id: last.id,
      act: { sub: last.id, act: { sub: agent.id } },
    };
    expect(decodeJwt(leaf.access_token)).toMatchObject({
      ...expected,
      exp: decodeJwt(middle.access_token).exp,
    });
    expect(await last.introspect(leaf.access_token)).toMatchObject(expected);

    const { items } = await postern.admin(
      'GET',
      `/audit?action=user.token_exchanged&targetId=${own.user.id}`,
    );
    expect(items.map(({ actorId }) => actorId)).toEqual([last.id, agent.id]);
    expect((await own.browser.open('/account/apps')).text).toMatch(
      /Notes agent[^]*files\.test[^]*acts for you through Example app/,
    );
  });

  test.each([
    [
      'its first parent is revoked',
      ({ app, root }) => app.post('/oauth/revoke', { token: root.access_token }),
    ],
    [
      'the token between is revoked',
      ({ agent, middle }) => agent.post('/oauth/revoke', { token: middle.access_token }),
    ],
    [
      'the grant is revoked',
      ({ app, root }) => app.post('/oauth/revoke', { token: root.refresh_token }),
    ],
    ['the agent between is switched off', ({ agent }) => agent.update({ active: false })],
    ['the user is disabled', (own) => postern.admin('POST', `/users/${own.user.id}/disable`)],
    [
      'the user withdraws the agent',
      (own) => own.browser.api('DELETE', `/api/user/consents/${own.agent.id}`),
    ],
  ])('an exchanged token dies when %s', async (_, end) => {
    const made = await chain();
    expect((await made.last.introspect(made.leaf.access_token)).active).toBe(true);
    await end(made);
    expect(await made.last.introspect(made.leaf.access_token)).toEqual({ active: false });
    expect(outcome(await exchange(made.last, made.middle.access_token, { resource: DISK }))).toBe(
      '400 invalid_request',
    );
  });

  test('what the policy does not allow is refused', async () => {
    const [app, agent] = [await add(), await addAgent()];
    const tokenFor = async (resource, scope) =>
      (await app.tokens(browser, { resource, scope })).access_token;
    const token = await tokenFor(NOTES, 'files:read');
    const actor = async (of) => ({
      actor_token: succeeded(await of.ownToken()).access_token,
      actor_token_type: ACCESS_TOKEN,
    });
    expect(outcome(await exchange(agent, token, await actor(agent)))).toBe('200');
    const refusals = [
      ['unauthorized_client', await exchange(app, token)],
      ['invalid_target', await exchange(agent, token, { resource: DISK })],
      ['invalid_target', await exchange(agent, token, { resource: postern.issuer })],
      ['invalid_target', await exchange(agent, token, { resource: undefined })],
      ['invalid_scope', await exchange(agent, token, { scope: 'files:write' })],
      ['invalid_scope', await exchange(agent, await tokenFor(NOTES, 'notes:read'))],
      ['invalid_scope', await exchange(await addAgent({ scopes: ['files:write'] }), token)],
      ['invalid_request', await exchange(agent, await tokenFor(DISK, 'files:read'))],
      ['invalid_request', await exchange(agent, (await app.tokens(browser)).id_token)],
      ['invalid_request', await exchange(agent, token, await actor(app))],
      ['invalid_request', await exchange(agent, token, { requested_token_type: 'urn:other' })],
      ['invalid_request', await exchange(await addAgent({ requiredKyc: ['identity'] }), token)],
    ];
    expect(refusals.map(([, reply]) => reply.body.error)).toEqual(refusals.map(([error]) => error));
    await expect(addAgent({ confidential: false })).rejects.toThrow('confidential');
    await expect(addAgent({ exchangeTo: ['https://unknown.test'] })).rejects.toThrow('no resource');
    await expect((await selfRegistered()).update({ grantTypes: [EXCHANGE] })).rejects.toThrow(
      'an admin registered',
    );
  });

  test("a client's own token keeps its key, and a chain has an end", async () => {
    const agent = await addAgent({ dpop: new Key(), exchangeFrom: [] });
    let { access_token: token } = succeeded(await agent.ownToken());
    expect(outcome(await exchange(agent.with({ dpop: undefined }), token))).toBe(
      '400 invalid_request',
    );
    for (let count = 0; count < 5; count++)
      token = succeeded(await exchange(agent, token)).access_token;
    expect(decodeJwt(token)).toMatchObject({ sub: agent.id, cnf: { jkt: expect.any(String) } });
    expect((await exchange(agent, token)).body.error_description).toContain('at most 5');
  });
});
