import { beforeAll, describe, expect, test } from '@jest/globals';
import { App } from '../../kit/app.js';
import { totp } from '../../kit/factors.js';
import { usePostern } from '../../kit/postern.js';
import { hashOf, importFiles, keycloakUser, said, signIn } from './exports.js';

const postern = usePostern();

const CALLBACK = 'https://app.test/callback';
const otp = {
  type: 'otp',
  secretData: '{"value":"12345678901234567890"}',
  credentialData: '{"subType":"totp","digits":6,"period":30,"algorithm":"HmacSHA1"}',
};
const alice = keycloakUser('alice', 'alice', {
  email: 'alice@example.test',
  emailVerified: true,
  realmRoles: ['default-roles-shop', 'admin', 'Owner', 'helpdesk', 'component'],
  groups: ['/Sales Team/Europe/North', '/staff'],
});
const users = [
  alice,
  keycloakUser('ligature', 'ﬁve'),
  keycloakUser('twice', 'pw'),
  keycloakUser('careful', 'pw', { credentials: [otp] }),
  keycloakUser('gone', 'pw', { enabled: false }),
  keycloakUser('posing', 'pw', { id: 'taken-app' }),
  keycloakUser('ALICE', 'pw'),
  { username: 'service-account-shop', serviceAccountClientId: 'shop', realmRoles: ['admin'] },
];
const realm = {
  realm: 'shop',
  roles: {
    realm: [
      {
        name: 'default-roles-shop',
        composites: {
          realm: ['buyer', 'offline_access'],
          client: { shop: ['view'], account: ['manage-account'] },
        },
      },
    ],
  },
  groups: [
    {
      name: 'Sales Team',
      subGroups: [{ name: 'Europe', realmRoles: ['seller'], subGroups: [{ name: 'North' }] }],
    },
  ],
  clients: [
    {
      clientId: 'shop',
      secret: 'shop-word',
      redirectUris: [CALLBACK],
      serviceAccountsEnabled: true,
      defaultClientScopes: ['email', 'orders', 'write:admin'],
    },
    {
      clientId: 'anywhere',
      secret: 'guessable',
      redirectUris: ['*'],
      serviceAccountsEnabled: true,
    },
    { clientId: 'masked', secret: '**********' },
    { clientId: alice.id, publicClient: true, redirectUris: [CALLBACK] },
    { clientId: 'admin-cli', publicClient: true },
  ],
};

describe('from Keycloak', () => {
  const census = () =>
    postern.sql(
      `SELECT ${['users', 'roles', 'groups', 'clients', 'scopes', 'factors', 'audit_events'].map((table) => `(SELECT count(*) FROM ${table}) AS ${table}`).join()}`,
    );
  let counts, dry, real;

  beforeAll(async () => {
    await postern.admin('POST', '/roles', { name: 'helpdesk', permissions: ['users:write'] });
    await postern.admin('POST', '/groups', { name: 'staff' });
    await postern.admin('PUT', '/groups/staff/roles', { roles: ['admin'] });
    await postern.addApp({ id: 'taken-app' });
    const before = await census();
    dry = await importFiles(
      postern,
      { 'a-users-0.json': { realm: 'shop', users }, 'z-realm.json': realm },
      '--dry-run',
    );
    counts = [before, await census()];
    real = await dry.again();
  });

  test('a dry run changes nothing, and gives the report of the import', () => {
    expect(counts[1]).toEqual(counts[0]);
    expect({ ...dry.json, dryRun: false }).toEqual(real.json);
    expect(real.json).toMatchObject({ imported: 7, skipped: 4, users: { imported: 5 } });
  });

  test('the report names what is skipped and why, and holds no secret', () => {
    expect(said(real.json, 'ALICE')).toMatch(/skipped: .*"alice", earlier in these files/);
    expect(said(real.json, 'posing')).toMatch(/skipped: .*id of a client/);
    expect(said(real.json, alice.id)).toMatch(/skipped: .*sub of a user/);
    expect(said(real.json, 'masked')).toMatch(/skipped: .*masked/);
    expect(said(real.json, 'anywhere')).toMatch(/warning: .*wildcard/);
    expect(real.stdout + real.stderr).not.toMatch(/shop-word|guessable|1234567890|[\w+/]{40}==/);
  });

  test('a user signs in to their app as before, and the hash becomes ours', async () => {
    expect((await signIn(postern, 'alice', 'Alice')).isSignIn).toBe(true);
    expect(await hashOf(postern, 'alice')).toMatch(/^imported:/);
    const browser = await postern.browser().signIn({ username: 'alice', password: 'alice' });
    expect(await hashOf(postern, 'alice')).toMatch(/^\$argon2id\$/);
    const app = new App(postern, { id: 'shop', secret: 'shop-word', redirectUris: [CALLBACK] });
    const { access_token } = await app.tokens(browser, { scope: 'openid email orders' });
    expect((await postern.userinfo(access_token)).body).toMatchObject({
      sub: alice.id,
      email_verified: true,
    });
    await postern.browser().signIn({ username: 'alice', password: 'alice' });
  });

  test('roles and groups are kept, and none makes an admin by its name', async () => {
    expect(await postern.admin('GET', `/users/${alice.id}/memberships`)).toMatchObject({
      roles: [
        'buyer',
        'imported-admin',
        'imported-component',
        'imported-helpdesk',
        'imported-owner',
        'member',
        'seller',
        'shop:view',
      ],
      groups: expect.arrayContaining(['imported-staff', 'Sales-Team', 'Sales-Team:europe:north']),
      permissions: [],
    });
    const shop = await postern.admin('GET', '/clients/shop');
    expect([shop.roles, shop.scopes]).toEqual([['imported-admin'], ['openid', 'email', 'orders']]);
  });

  test('a foreign hash is verified on the password as it is typed', async () => {
    expect((await signIn(postern, 'ligature', 'five')).isSignIn).toBe(true);
    expect((await signIn(postern, 'ligature', 'ﬁve')).isSignIn).toBe(false);
  });

  test('first sign-ins at the same moment all succeed', async () => {
    const pages = await Promise.all([1, 2, 3].map(() => signIn(postern, 'twice', 'pw')));
    expect(pages.map(({ status, isSignIn }) => [status, isSignIn])).toEqual(
      Array(3).fill([200, false]),
    );
  });

  test('an authenticator app goes on guarding its account, and a disabled user stays out', async () => {
    const page = await signIn(postern, 'careful', 'pw');
    expect((await page.browser.api('GET', '/api/user')).status).toBe(401);
    await page.submit({ code: totp('GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ') });
    expect((await page.browser.api('GET', '/api/user')).body.username).toBe('careful');
    expect((await signIn(postern, 'gone', 'pw')).status).toBe(403);
  });

  test('a secret that can be guessed is kept as a password is, and guessing it is stopped', async () => {
    const ask = async (secret) =>
      (await new App(postern, { id: 'anywhere', secret }).ownToken()).status;
    expect([await ask('guessable'), await ask('wrong')]).toEqual([200, 401]);
    const [{ secret_hash }] = await postern.sql(
      `SELECT secret_hash FROM clients WHERE id = 'anywhere'`,
    );
    expect(String(secret_hash)).toMatch(/^\$argon2id\$/);
    await Promise.all(Array.from({ length: 20 }, () => ask('wrong')));
    expect(await ask('guessable')).toBe(429);
  });

  test('one event records the users, and a second run adds and changes nothing', async () => {
    const events = await postern.sql(
      `SELECT action FROM audit_events WHERE actor_type = 'operator' AND ip IS NULL AND action ~ '^(user|import|group|role)'`,
    );
    expect(events).toEqual([{ action: 'import.finished' }]);
    const [{ audit_events: _, ...before }] = await census();
    const { json } = await dry.again();
    expect([json.imported, said(json, 'alice')]).toEqual([0, expect.stringMatching(/^exists/)]);
    expect(await census()).toMatchObject([before]);
    expect(await hashOf(postern, 'alice')).toMatch(/^\$argon2id\$/);
  });
});
