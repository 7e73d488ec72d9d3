import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { decodeJwt } from 'jose';
import {
  documentAddressProblem,
  freshnessOf,
} from '../../dist/src/clients/documents/document-address.js';
import { resourceKey, tidyResource } from '../../dist/src/clients/resources/resource-uri.js';
import { documentHost } from '../clients/document-host.js';
import { App, DEVICE_CODE } from '../kit/app.js';
import { outcome, succeeded } from '../kit/http.js';
import { Postern } from '../kit/postern.js';
import { Key, SigningApp } from './signing-app.js';

const EXCHANGE = 'urn:ietf:params:oauth:grant-type:token-exchange';
const ACCESS_TOKEN = 'urn:ietf:params:oauth:token-type:access_token';
const CALLBACK = 'https://app.test/callback';
const [NOTES, FILES, DISK] = ['https://notes.test/mcp', 'https://files.test', 'urn:example:disk'];
const scopes = ['openid', 'profile', 'read:user', 'notes:read', 'files:read', 'files:write'];

const postern = new Postern();
let host;
let user;
let browser;
beforeAll(async () => {
  host = await documentHost();
  await postern.prepare({ ...host.settings, POSTERN_CLIENT_REGISTRATION: 'open' });
  await (await postern.start()).setUp();
  const added = await postern.cli([
    'resources',
    'add',
    `--uri=${NOTES}`,
    '--name=Notes',
    '--scopes=notes:read,files:read,files:write',
  ]);
  if (added.status !== 0) throw new Error(added.stderr);
  await postern.admin('POST', '/resources', { uri: FILES, scopes: ['files:read', 'files:write'] });
  await postern.admin('POST', '/resources', { uri: DISK, scopes: ['files:read'] });
  ({ user, browser } = await postern.signedIn());
});
afterAll(() => Promise.all([postern.stop(), host.close()]));

const add = (settings = {}) =>
  SigningApp.add(postern, {
    scopes,
    grantTypes: ['authorization_code', 'refresh_token', 'client_credentials', DEVICE_CODE],
    ...settings,
  });
const claimsOf = (reply) => decodeJwt(succeeded(reply).access_token);
const pathOf = (uri) => `/resources/${encodeURIComponent(uri)}`;

async function selfRegistered(json = {}) {
  const metadata = { redirect_uris: [CALLBACK], ...json };
  const { client_id: id, client_secret: secret } = succeeded(
    await postern.request('/oauth/register', { json: metadata }),
  );
  return new App(postern, { id, secret, redirectUris: [CALLBACK] });
}

describe('resources', () => {
  test("a token is for its resource alone, with that resource's scopes, through refresh too", async () => {
    const app = await add();
    const page = await browser.open(
      app.url({ resource: 'HTTPS://Notes.test/mcp', scope: 'openid notes:read' }),
    );
    expect(page.text).toContain(`This access is for Notes ${NOTES}`);
    const first = succeeded(await app.redeem((await page.approve()).callback.code));
    expect(decodeJwt(first.id_token).aud).toBe(app.id);
    expect(claimsOf(await app.refresh(first.refresh_token))).toMatchObject({
      aud: NOTES,
      scope: 'openid notes:read',
    });
    expect(await app.introspect(first.access_token)).toMatchObject({ active: true, aud: NOTES });
    for (const path of ['/oauth/userinfo', '/api/user'])
      expect((await postern.request(path, { bearer: first.access_token })).status).toBe(401);
  });

  test('a grant for several resources gives a narrower token for each, and none for another', async () => {
    const app = await add();
    const code = await app.code(browser, {
      resource: [NOTES, `${FILES}/`],
      scope: 'notes:read files:read',
    });
    for (const resource of [DISK, postern.issuer])
      expect(outcome(await app.redeem(code, { resource }))).toBe('400 invalid_target');
    const reply = await app.redeem(code, { resource: FILES });
    expect(claimsOf(reply)).toMatchObject({ aud: FILES, scope: 'files:read' });
    const { refresh_token } = reply.body;
    expect(outcome(await app.refresh(refresh_token, { resource: DISK }))).toBe(
      '400 invalid_target',
    );
    expect(claimsOf(await app.refresh(refresh_token)).aud).toEqual([NOTES, FILES]);
    expect(outcome(await app.refresh(refresh_token, { resource: DISK }))).toBe(
      '400 invalid_target',
    );
    const plain = await app.tokens(browser);
    expect(outcome(await app.refresh(plain.refresh_token, { resource: FILES }))).toBe(
      '400 invalid_target',
    );
  });

  test.each(['https://unknown.test', `${FILES}#part`, '/relative'])(
    'the resource %s is invalid_target everywhere',
    async (resource) => {
      const app = await add();
      expect((await app.authorize(browser, { resource })).callback.error).toBe('invalid_target');
      for (const path of ['/oauth/token', '/oauth/device', '/oauth/par'])
        expect(
          outcome(
            await app.post(path, app.parameters({ grant_type: 'client_credentials', resource })),
          ),
        ).toBe('400 invalid_target');
    },
  );

  test('a service and a device get tokens for a resource, if they have a scope of it', async () => {
    const ask = (app, scope) =>
      app.post('/oauth/token', { grant_type: 'client_credentials', resource: DISK, scope });
    const app = await add({ scopes: ['notes:read', 'files:read'] });
    expect(claimsOf(await ask(app))).toMatchObject({ aud: DISK, scope: 'files:read' });
    expect(outcome(await ask(app, 'notes:read'))).toBe('400 invalid_scope');
    expect(outcome(await ask(await add({ scopes: ['openid'] })))).toBe('400 invalid_target');

    const device = succeeded(await app.post('/oauth/device', { resource: DISK }));
    await (await browser.open(device.verification_uri_complete)).approve();
    const poll = { grant_type: DEVICE_CODE, device_code: device.device_code };
    expect(outcome(await app.post('/oauth/token', { ...poll, resource: FILES }))).toBe(
      '400 invalid_target',
    );
    expect(claimsOf(await app.post('/oauth/token', poll)).aud).toBe(DISK);
  });

  test('consent that is remembered for one resource does not open another', async () => {
    const app = await add();
    const open = (resource) => browser.open(app.url({ resource, scope: 'files:read' }));
    await (await open(FILES)).approve({ remember: true });
    expect((await open(FILES)).callback.code).toBeDefined();
    expect((await open(DISK)).isConsent).toBe(true);
  });

  test("a self-registered client gets a resource's scopes only from a user, and only for that resource", async () => {
    const uri = 'https://accounts.test';
    await postern.admin('POST', '/resources', { uri, scopes: ['write:user'] });
    const app = await selfRegistered({ grant_types: ['authorization_code', 'client_credentials'] });
    const page = await browser.open(app.url({ resource: uri, scope: 'write:user' }));
    expect(page.text).toContain('Unverified app.');
    expect(claimsOf(await app.redeem((await page.approve()).callback.code))).toMatchObject({
      aud: uri,
      scope: 'write:user',
    });

    for (const request of [{ scope: 'write:user' }, { scope: 'write:admin', resource: uri }])
      expect((await app.authorize(browser, request)).callback.error).toBe('invalid_scope');
    expect((await app.tokens(browser, { scope: undefined })).scope).not.toContain(':user');
    expect(
      outcome(await app.post('/oauth/token', { grant_type: 'client_credentials', resource: uri })),
    ).toBe('400 invalid_target');
  });

  test("a resource's tokens lose what it loses, and end with it", async () => {
    const uri = 'https://brief.test/';
    await postern.admin('POST', '/resources', { uri, scopes: ['files:read', 'files:write'] });
    const app = await add();
    const tokens = await app.tokens(browser, {
      resource: 'https://brief.test',
      scope: 'files:read files:write',
    });
    await postern.admin('PATCH', pathOf(uri), { scopes: ['files:read'] });
    expect(await app.introspect(tokens.access_token)).toMatchObject({
      aud: uri,
      scope: 'files:read',
    });
    await postern.admin('DELETE', pathOf(uri));
    expect(await app.introspect(tokens.access_token)).toEqual({ active: false });
    expect(outcome(await app.refresh(tokens.refresh_token))).toBe('400 invalid_grant');
  });

  test('a resource cannot be the issuer, a twin, or have an admin scope', async () => {
    const create = async (json) =>
      (
        await postern.owner.api('POST', '/api/admin/resources', {
          uri: 'https://new.test',
          scopes: ['a'],
          ...json,
        })
      ).status;
    expect(await create({ uri: 'https://FILES.test/' })).toBe(409);
    for (const json of [
      { uri: postern.issuer },
      { uri: 'new.test' },
      { scopes: ['read:admin'] },
      { scopes: ['a b'] },
      { scopes: [] },
    ])
      expect(await create(json)).toBe(400);
  });

  test('the console adds, changes and deletes a resource', async () => {
    const post = async (path, form) => {
      const { fields } = await postern.owner.open('/logout');
      return postern.owner.open(`/admin${path}`, {
        form: { ...fields, ...form },
        headers: { origin: postern.origin },
      });
    };
    const uri = 'https://console.test/api';
    expect((await post('/resources', { uri, scopes: 'one\ntwo' })).text).toContain(uri);
    expect((await post(pathOf(uri), { name: 'Tried', scopes: 'one' })).title).toBe('Tried');
    await (await post(`${pathOf(uri)}/delete`)).submit();
    expect((await postern.owner.api('GET', `/api/admin${pathOf(uri)}`)).status).toBe(404);
  });

  test('tidying a URI twice changes nothing, and its host has no letter case', () => {
    fc.assert(
      fc.property(fc.oneof(fc.webUrl({ withQueryParameters: true }), fc.string()), (text) => {
        const tidy = tidyResource(text);
        if (!tidy) return;
        expect(tidyResource(tidy)).toBe(tidy);
        expect(
          resourceKey(text.replace(/^https?:\/\/[^/?]*/, (start) => start.toUpperCase())),
        ).toBe(resourceKey(tidy));
      }),
    );
  });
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

describe('client metadata documents', () => {
  const DOCUMENT = {
    client_name: 'Reader',
    redirect_uris: [CALLBACK],
    grant_types: ['authorization_code', 'refresh_token'],
  };
  const appAt = (id) => new App(postern, { id, redirectUris: [CALLBACK] });
  const expire = () =>
    postern.sql(
      'UPDATE clients SET document_fresh_until = now() WHERE document_fresh_until > now()',
    );
  const reads = (id) => host.requests.filter((path) => id.endsWith(path)).length;

  test('a document is read once, shown as unverified with its host, and read again when stale', async () => {
    const app = appAt(host.publish(DOCUMENT));
    const page = await browser.open(app.url({ resource: FILES, scope: 'files:read' }));
    expect(page.text).toContain(`Unverified app. It describes itself at localhost:${host.port}.`);
    const reply = await app.redeem((await page.approve()).callback.code);
    expect(claimsOf(reply)).toMatchObject({ client_id: app.id, aud: FILES, sub: user.id });
    expect(reads(app.id)).toBe(1);

    host.publish(DOCUMENT, { status: 502 }, app.id);
    await expire();
    expect(outcome(await app.refresh(reply.body.refresh_token))).toBe(
      '503 temporarily_unavailable',
    );
    host.publish({ ...DOCUMENT, redirect_uris: ['https://moved.test/'] }, {}, app.id);
    expect(outcome(await app.refresh(reply.body.refresh_token))).toBe('200');
    expect((await app.authorize(browser)).text).toContain('Invalid redirect_uri');

    await postern.admin('PATCH', `/clients/${encodeURIComponent(app.id)}`, { active: false });
    await expire();
    expect((await app.authorize(browser)).text).toContain('not active');
  });

  test('a document can name keys, and a sector file can vouch for redirect URIs', async () => {
    const key = new Key();
    const jwks_uri = host.serve({ body: JSON.stringify(key.set) });
    const id = host.publish({
      ...DOCUMENT,
      token_endpoint_auth_method: 'private_key_jwt',
      jwks_uri,
    });
    const app = new SigningApp(postern, { id, redirectUris: [CALLBACK] });
    expect(outcome(await app.push())).toBe('401 invalid_client');
    expect(outcome(await app.with({ key }).push())).toBe('201');

    const pairwise = (uris) =>
      selfRegistered({
        subject_type: 'pairwise',
        sector_identifier_uri: host.serve({ body: JSON.stringify(uris) }),
      });
    expect(await postern.admin('GET', `/clients/${(await pairwise([CALLBACK])).id}`)).toMatchObject(
      { sector: 'localhost' },
    );
    await expect(pairwise(['https://other.test/'])).rejects.toThrow('sector_identifier_uri');
  });

  test.each([
    ["another's id", { client_id: 'https://other.test/client.json' }, {}, 'own URL'],
    ['no name', { client_name: '' }, {}, 'client_name is required'],
    ['a secret', { token_endpoint_auth_method: 'client_secret_basic' }, {}, 'no secret'],
    ['a plain-http redirect', { redirect_uris: ['http://app.test/'] }, {}, 'must use https'],
    ['no JSON', {}, { body: '<html>' }, 'JSON object'],
    ['over 5 kB', { padding: 'x'.repeat(6000) }, {}, 'could not be read'],
    ['a redirect', {}, { status: 302, headers: { location: '/elsewhere' } }, 'could not be read'],
  ])(
    'a document with %s is refused, and the failure is not kept',
    async (_, members, reply, cause) => {
      const app = appAt(host.publish({ ...DOCUMENT, ...members }, reply));
      const page = await app.authorize(browser);
      expect([page.status, page.text]).toEqual([400, expect.stringContaining(cause)]);
      expect(host.requests).not.toContain('/elsewhere');
      host.publish(DOCUMENT, {}, app.id);
      expect((await app.authorize(browser)).callback.code).toBeDefined();
    },
  );

  test('nothing is fetched when documents are off, from a host off the list, or from a private address', async () => {
    const id = host.publish(DOCUMENT);
    const byAddress = host.publish(DOCUMENT, {}, `https://127.0.0.1:${host.port}/literal.json`);
    const open = Object.assign(new Postern(), postern, {
      env: { ...postern.env, POSTERN_CLIENT_DOCUMENTS: 'all' },
    });
    const all = await open.replica();
    const before = host.connections;
    try {
      const refusal = async (at, client_id) =>
        (await at.request('/oauth/par', { form: { client_id } })).body.error_description;
      expect(await refusal(postern, byAddress)).toContain('does not read');
      for (const url of [id, byAddress])
        expect(await refusal(all, url)).toContain('could not be read');
      expect(host.connections).toBe(before);
    } finally {
      await all.stop();
    }
    expect(documentAddressProblem(id, { clientDocuments: [] })).toContain(
      'POSTERN_CLIENT_DOCUMENTS',
    );
  });

  test('an id is an https URL with a path, spelled as a parser would', () => {
    const problem = (id) => documentAddressProblem(id, { clientDocuments: ['all'] });
    expect(problem('https://app.test/a/client.json')).toBeUndefined();
    for (const id of [
      'http://app.test/a',
      'https://app.test/',
      'https://u@app.test/a',
      'https://app.test/a#',
      'https://app.test/b/../a',
      'https://app.test/%2e%2e/a',
      'https://APP.test/a',
    ])
      expect([id, problem(id)]).toEqual([id, expect.any(String)]);
    fc.assert(
      fc.property(fc.string(), fc.nat(), (text, seconds) => {
        const id = `https://app.test/${text}`;
        expect(problem(id) !== undefined || new URL(id).href === id).toBe(true);
        expect(freshnessOf(`public, max-age=${seconds}`)).toBe(
          Math.min(Math.max(seconds, 60), 86_400),
        );
        expect(freshnessOf(text)).toBeGreaterThanOrEqual(60);
      }),
    );
  });
});

test('self-registered clients are swept when unused, unless they hold a grant or are blocked', async () => {
  const [idle, called, holding, blocked, admins] = [
    await selfRegistered(),
    await selfRegistered(),
    await selfRegistered(),
    await selfRegistered(),
    await add(),
  ];
  await holding.tokens(browser);
  await blocked.update({ active: false });
  const ids = [idle, called, holding, blocked, admins].map(({ id }) => id);
  await postern.sql(
    `UPDATE clients SET used_at = NULL, created_at = now() - interval '91 days' WHERE id = ANY($1)`,
    [ids],
  );
  await called.introspect('anything');
  expect((await postern.cli(['maintenance', '--json'])).json.removed.unusedClients).toBe(1);
  expect((await postern.owner.api('GET', `/api/admin/clients/${idle.id}`)).status).toBe(404);
});
