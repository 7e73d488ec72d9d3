import { describe, expect, test } from '@jest/globals';
import { send } from '../console/forms.js';
import { callerOf } from '../kit/files.js';
import { succeeded } from '../kit/http.js';
import { uniqueName, usePostern } from '../kit/postern.js';

const postern = usePostern();

describe('making an admin', () => {
  const scopes = ['write:admin'];
  const keyOf = async (managesAdmins) =>
    succeeded(
      await postern.owner.api('POST', '/api/user/access-keys', {
        name: 'Admin',
        scopes,
        managesAdmins,
      }),
    ).key;

  /** Each way in which someone could come to act as an admin. */
  async function ways(): Promise<[method: string, path: string, json?: object][]> {
    const [plain, admin, away] = [
      await postern.addUser(),
      await postern.addUser({ roles: ['admin'] }),
      await postern.addUser({ roles: ['admin'] }),
    ];
    await postern.admin('POST', `/users/${away.id}/disable`);
    const [role, group, empty] = ['role', 'group', 'group'].map((stem) => uniqueName(stem));
    await postern.admin('POST', '/roles', { name: role });
    for (const name of [group, empty]) await postern.admin('POST', '/groups', { name });
    await postern.admin('PUT', `/groups/${group}/roles`, { roles: ['admin'] });
    const machine = () => postern.addApp({ grantTypes: ['client_credentials'], scopes });
    const [client, adminClient] = [await machine(), await machine()];
    await postern.admin('PUT', `/clients/${adminClient.id}/roles`, { roles: ['admin'] });
    const roles = { roles: ['admin'] };
    return [
      ['POST', '/users', { username: uniqueName('heir'), ...roles }],
      ['PUT', `/users/${plain.id}/roles`, roles],
      ['PUT', `/groups/${empty}/roles`, roles],
      ['PUT', `/clients/${client.id}/roles`, roles],
      ['PUT', `/groups/${group}/members/${plain.id}`],
      ['PATCH', `/roles/${role}`, { permissions: ['users:write'] }],
      ['PUT', `/users/${admin.id}/password`, { password: 'a phrase of my own' }],
      ['PATCH', `/users/${admin.id}`, { email: `${uniqueName('mine')}@example.test` }],
      ['DELETE', `/users/${admin.id}/factors`],
      ['POST', `/users/${away.id}/enable`],
      ['POST', `/clients/${adminClient.id}/secret`],
      ['PATCH', `/clients/${adminClient.id}`, { jwksUri: 'https://keys.test/jwks' }],
      [
        'POST',
        '/providers',
        {
          id: uniqueName('idp'),
          kind: 'github',
          clientId: 'a',
          clientSecret: 'b',
          defaultRoles: ['admin'],
        },
      ],
    ];
  }

  async function outcomes(call) {
    const all = {};
    for (const [method, path, json] of await ways()) {
      const { status, body } = await call(`/api/admin${path}`, { method, json });
      all[`${method} ${path}`] =
        status < 300 ? 'done' : body.detail.replace(/.*(sign in again).*/, '$1');
    }
    return [...new Set(Object.values(all))];
  }

  test('is refused to a token, an ordinary key and a sign-in of long ago', async () => {
    const { access_token } = await (
      await postern.addApp({ scopes })
    ).tokens(postern.owner, { scope: 'write:admin' });
    const { user, browser } = await postern.signedIn({ roles: ['admin'] });
    await postern.sql(
      `UPDATE sessions SET auth_time = now() - interval '1 hour' WHERE user_id = $1`,
      [user.id],
    );
    for (const who of [access_token, await keyOf(), browser]) {
      const call = callerOf(postern, who);
      expect(await outcomes(call)).toEqual(['sign in again']);
      expect(
        (await call('/api/admin/users', { json: { username: uniqueName('member') } })).status,
      ).toBe(201);
    }
    const path = `/admin/users/${(await postern.addUser()).id}`;
    const refused = await send(await browser.open(path), `${path}/roles`, { roles: ['admin'] });
    expect((await refused.follow('Sign in again')).isSignIn).toBe(true);
  });

  test('is open to a key that was made for it', async () => {
    expect(await outcomes(callerOf(postern, await keyOf(true)))).toEqual(['done']);
  });
});
