import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { decodeJwt } from 'jose';
import pg from 'pg';
import { App } from '../../kit/app.js';
import { waitsForLock } from '../../kit/databases.js';
import { PASSWORD, usePostern } from '../../kit/postern.js';
import { importFiles, keycloakUser, said } from './exports.js';

const postern = usePostern();
const CALLBACK = 'https://app.test/callback';
const client = (clientId, more = {}) => ({
  clientId,
  secret: 'the old secret',
  redirectUris: [CALLBACK],
  ...more,
});
const importRealm = (realm) =>
  importFiles(postern, { 'realm.json': { realm: 'acme', enabled: true, users: [], ...realm } });
const appOf = (id) => new App(postern, { id, secret: 'the old secret', redirectUris: [CALLBACK] });
const rolesAt = async (app, browser) =>
  decodeJwt((await app.tokens(browser, { scope: 'openid roles' })).id_token).roles.toSorted();

test('a client keeps what made it strict, and the report names what it loses', async () => {
  const { json } = await importRealm({
    accessTokenLifespan: 300,
    attributes: { 'acr.loa.map': '{"silver":"1","gold":"2"}' },
    clientPolicies: { policies: [{ name: 'fapi' }] },
    clients: [
      client('plain', {
        attributes: { 'default.acr.values': 'silver', 'oidc.ciba.grant.enabled': 'false' },
      }),
      client('no-way-back', { attributes: { 'post.logout.redirect.uris': '-' } }),
      client('strict', {
        fullScopeAllowed: false,
        authenticationFlowBindingOverrides: { browser: randomUUID() },
        protocolMappers: [
          { name: 'sub', protocolMapper: 'oidc-sha256-pairwise-sub-mapper' },
          { name: 'department', protocolMapper: 'oidc-usermodel-attribute-mapper' },
        ],
        attributes: {
          'dpop.bound.access.tokens': 'true',
          'require.pushed.authorization.requests': 'true',
          'minimum.acr.value': 'gold',
          'id.token.signed.response.alg': 'ES256',
          'access.token.lifespan': '60',
          'tls.client.certificate.bound.access.tokens': 'true',
          'some.future.rule': 'on',
        },
      }),
    ],
  });
  const get = (id) => postern.admin('GET', `/clients/${id}`);
  expect(await get('plain')).toMatchObject({
    postLogoutRedirectUris: [CALLBACK],
    requireSecondFactor: false,
    accessTokenTtl: 300,
  });
  expect(said(json, 'plain')).toBe('');
  expect((await get('no-way-back')).postLogoutRedirectUris).toEqual([]);
  expect(await get('strict')).toMatchObject({
    requireDpop: true,
    requirePushedRequests: true,
    requireSecondFactor: true,
    subjectType: 'pairwise',
    signingAlgorithm: 'ES256',
    accessTokenTtl: 60,
  });
  for (const lost of [
    'client certificate',
    'some.future.rule',
    'department',
    'authentication flow',
    'roles in tokens',
    'differ from Keycloak',
  ])
    expect(said(json, 'strict')).toContain(lost);
  expect(JSON.stringify(json.problems)).toContain('client policy');
  expect(
    (await postern.request('/.well-known/jwks.json')).body.keys.map(({ alg }) => alg),
  ).toContain('ES256');
});

test('a client with a wildcard signs users in after one press in Refusals', async () => {
  await importRealm({ clients: [client('wild', { redirectUris: ['https://app.test/*'] })] });
  const app = appOf('wild');
  const [reference] = /[\da-f]{12}/.exec((await app.authorize(postern.owner)).text);
  expect((await postern.admin('POST', `/refusals/${reference}/allow`)).redirectUris).toEqual([
    CALLBACK,
  ]);
  expect(await app.tokens(postern.owner)).toHaveProperty('refresh_token');
});

test('roles and groups that differ in letter case stay apart, and tokens spell roles as the apps knew them', async () => {
  await postern.admin('POST', '/roles', { name: 'billing', permissions: ['invoices:write'] });
  await postern.admin('POST', '/groups', { name: 'finance' });
  const realm = {
    clients: [client('files')],
    groups: [{ name: 'Ops' }, { name: 'ops', subGroups: [{ name: 'Night' }, { name: 'night' }] }],
    users: [
      keycloakUser('upper', PASSWORD, {
        realmRoles: ['filesAdmin', 'Lead', 'Billing', 'admin'],
        groups: ['/Ops', '/ops/Night', '/Finance'],
      }),
      keycloakUser('lower', PASSWORD, { realmRoles: ['lead'], groups: ['/ops/night'] }),
    ],
  };
  const { json, again } = await importRealm(realm);
  expect(json.problems.filter(({ message }) => message.includes('kept apart'))).toHaveLength(5);
  const [upper, lower] = await Promise.all(
    realm.users.map(({ id }) => postern.admin('GET', `/users/${id}/memberships`)),
  );
  expect(upper.roles.filter((role) => lower.roles.includes(role))).toEqual(['member']);
  expect(upper.groups.filter((group) => lower.groups.includes(group))).toEqual([
    expect.stringMatching(/^ops-\w+$/),
  ]);
  expect(upper.groups).not.toContain('finance');
  expect(upper.permissions).toEqual([]);

  const browser = await postern.browser().signIn({ username: 'upper', password: PASSWORD });
  expect(await rolesAt(appOf('files'), browser)).toEqual([
    'Billing',
    'Lead',
    'admin',
    'filesAdmin',
    'member',
  ]);
  const later = await postern.addApp({ scopes: ['openid', 'roles'] });
  expect(await rolesAt(later, browser)).toEqual([
    'Billing',
    'Lead',
    'filesAdmin',
    'imported-admin',
    'member',
  ]);
  expect((await again()).json.created).toEqual({ roles: 0, groups: 0, scopes: 0 });
});

test('a role keeps its spelling wherever an app reads it', async () => {
  await importRealm({
    clients: [client('reader')],
    users: [keycloakUser('speller', PASSWORD, { realmRoles: ['wikiAdmin'] })],
  });
  const browser = await postern.browser().signIn({ username: 'speller', password: PASSWORD });
  const app = appOf('reader');
  const { access_token } = await app.tokens(browser, { scope: 'openid roles' });
  const readings = [
    decodeJwt(access_token),
    (await postern.userinfo(access_token)).body,
    await app.introspect(access_token),
  ];
  for (const { roles } of readings) expect(roles).toContain('wikiAdmin');
});

test('only a holder of every permission chooses a role’s name in tokens', async () => {
  await postern.admin('POST', '/roles', { name: 'definer', permissions: ['roles:write'] });
  const { browser } = await postern.signedIn({ roles: ['definer'] });
  expect(
    (await browser.api('PATCH', '/api/admin/roles/definer', { tokenName: 'admin' })).status,
  ).toBe(403);
  expect((await postern.admin('PATCH', '/roles/definer', { tokenName: 'Definer' })).tokenName).toBe(
    'Definer',
  );
});

test('a configuration file may be saved as Windows-1252', async () => {
  const yaml = 'roles:\r\n  - name: buero\r\n    description: B\xfcro \x96 5 \x80\r\n';
  writeFileSync(join(postern.directory, 'old.yaml'), Buffer.from(yaml, 'latin1'));
  expect(await postern.cli(['config', 'apply', 'old.yaml'])).toMatchObject({ status: 0 });
  expect((await postern.admin('GET', '/roles/buero')).description).toBe('Büro – 5 €');
});

describe('a large import', () => {
  const ROWS = 3000;
  const imported = async () =>
    (await postern.sql(`SELECT FROM users WHERE username LIKE 'many%'`)).length;
  beforeAll(() => {
    const rows = Array.from(
      { length: ROWS },
      (_, row) => `many${row},${row === ROWS - 1 ? 'last' : ''}`,
    );
    writeFileSync(join(postern.directory, 'many.csv'), ['username,roles', ...rows].join('\n'));
  });

  test('that is killed half way leaves nothing, and runs again, with no temporary folder', async () => {
    // An uncommitted role of the same name stops the import at its last row.
    const blocker = new pg.Client(postern.env.DATABASE_URL);
    await blocker.connect();
    await blocker.query(
      `BEGIN; INSERT INTO roles (name, permissions, built_in) VALUES ('last', '{}', false)`,
    );
    const child = postern.spawn(['import', 'many.csv']);
    await waitsForLock(postern);
    await child.stop('SIGKILL');
    await blocker.end();
    expect(await imported()).toBe(0);

    const { json } = await postern.cli(['import', 'many.csv', '--json'], {
      env: { TMPDIR: join(postern.directory, 'none') },
    });
    expect([json.users.imported, json.problems.length, await imported()]).toEqual([
      ROWS,
      ROWS,
      ROWS,
    ]);
  });
});
