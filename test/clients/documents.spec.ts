import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { documentAddressProblem } from '../../dist/src/clients/documents/document-address.js';
import { App } from '../kit/app.js';
import { outcome } from '../kit/http.js';
import { Postern, usePostern } from '../kit/postern.js';
import { CALLBACK, claimsOf, FILES, useResources } from '../scopes/resource-fixture.js';
import { Key, SigningApp } from '../tokens/signing-app.js';
import { documentHost } from './document-host.js';

let host;
beforeAll(async () => {
  host = await documentHost();
});
afterAll(() => host.close());

const postern = usePostern(() => ({ ...host.settings, POSTERN_CLIENT_REGISTRATION: 'open' }));
const { selfRegistered } = useResources(postern);

let user;
let browser;
beforeAll(async () => {
  ({ user, browser } = await postern.signedIn());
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

    const path = `/clients/${encodeURIComponent(app.id)}`;
    await postern.admin('PATCH', path, { scopes: ['openid'] });
    host.publish(DOCUMENT, { status: 502 }, app.id);
    await expire();
    expect(outcome(await app.refresh(reply.body.refresh_token))).toBe(
      '503 temporarily_unavailable',
    );
    host.publish({ ...DOCUMENT, redirect_uris: ['https://moved.test/'] }, {}, app.id);
    expect(outcome(await app.refresh(reply.body.refresh_token))).toBe('200');
    expect((await app.authorize(browser)).text).toContain('Invalid redirect_uri');

    expect((await postern.admin('PATCH', path, { active: false })).scopes).toEqual(['openid']);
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
});
