import { describe, expect, test } from '@jest/globals';
import { somebody, useStandIns } from '../federation/stand-ins.js';
import { outcome } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { eventually } from '../kit/processes.js';
import { directoryOf, said, tomorrow } from './helpers.js';

const postern = usePostern();
const { addProvider, through, accountOf } = useStandIns(postern);
const {
  call,
  addRole,
  addGroup,
  addAttribute,
  join,
  held,
  setValues,
  adminWith,
  claimsOf,
  pastTheEnd,
} = directoryOf(postern);

describe('an end', () => {
  test('of a membership or a role holds in tokens, guards and lists before any job has run', async () => {
    const [direct, given] = [await addRole('users:read'), await addRole()];
    const [group, { user, browser }] = [
      await addGroup({ roles: [given] }),
      await postern.signedIn({ roles: [] }),
    ];
    const [claims, term] = [await claimsOf(browser), { expiresAt: tomorrow() }];
    await join(group, user, term);
    await postern.admin('PUT', `/users/${user.id}/roles/${direct}`, term);
    const seen = async () => ({
      ...(await claims()),
      guard: (await browser.api('GET', '/api/admin/users')).status,
      holders: (await postern.admin('GET', `/users?role=${given}`)).items.length,
      members: (await postern.admin('GET', `/groups/${group.id}/members`)).items.length,
    });
    expect(await seen()).toMatchObject({
      groups: [group.name],
      guard: 200,
      holders: 1,
      members: 1,
    });
    expect((await held(user)).roleSources).toMatchObject([term, term]);

    await pastTheEnd('group_members', 'user_id', user.id, () =>
      pastTheEnd('user_roles', 'holder_id', user.id, async () => {
        const { groups = [], roles = [], ...rest } = await seen();
        expect([groups, roles, rest]).toMatchObject([
          [],
          [],
          { guard: 403, holders: 0, members: 0 },
        ]);
      }),
    );
    const recorded = async () =>
      (await postern.admin('GET', `/audit?search=${user.username}`)).items.filter(
        ({ details }) => details.ended,
      ).length === 2;
    await eventually(recorded, 'the record of both', 40);
  });

  test('of an account stops its password, session and tokens before any job has run', async () => {
    const { user, browser } = await postern.signedIn({ expiresAt: tomorrow() });
    const app = await postern.addApp({ grantTypes: ['authorization_code', 'refresh_token'] });
    const tokens = await app.tokens(browser);
    await pastTheEnd('users', 'id', user.id, async () => {
      expect([
        (await browser.api('GET', '/api/user')).status,
        (await postern.userinfo(tokens.access_token)).status,
        outcome(await app.refresh(tokens.refresh_token)),
        (await (await postern.browser().open('/login')).signIn(user)).status,
        (await postern.admin('GET', `/users/${user.id}`)).disabled,
      ]).toEqual([401, 401, '400 invalid_grant', 403, true]);
    });

    expect(await postern.admin('POST', `/users/${user.id}/enable`)).toMatchObject({
      disabled: false,
      expiresAt: null,
    });
    await postern.browser().signIn(user);
    expect((await browser.api('GET', '/api/user')).status).toBe(401);
  });

  test('lies ahead, and is never that of an owner', async () => {
    const [user, group] = [await postern.addUser(), await addGroup()];
    const owner = (await postern.owner.api('GET', '/api/user')).body;
    const replies = [
      await call('PUT', `/groups/${group.id}/members/${user.id}`, { expiresAt: '2020-01-01' }),
      await call('PUT', `/groups/${group.id}/members/${user.id}`, { expiresAt: '2999-02-31' }),
      await call('PUT', `/users/${user.id}/roles/owner`, { expiresAt: tomorrow() }),
      await call('PATCH', `/users/${owner.id}`, { expiresAt: tomorrow() }),
    ];
    expect(replies.map(({ status, body }) => [status, body.errors[0].field])).toEqual(
      replies.map(() => [400, 'expiresAt']),
    );
  });

  test('cannot be put off by whoever it is for', async () => {
    const { user, call: theirs } = await adminWith('users:write', 'groups:write', 'roles:write');
    const [group, role, term] = [await addGroup(), await addRole(), { expiresAt: tomorrow() }];
    for (const [method, path] of [
      ['PUT', `/groups/${group.id}/members/${user.id}`],
      ['PUT', `/users/${user.id}/roles/${role}`],
      ['PATCH', `/users/${user.id}`],
    ]) {
      await postern.admin(method, path, term);
      expect((await theirs(method, path, { expiresAt: null })).status).toBe(403);
    }
  });
});

describe("a provider's mapping", () => {
  test('takes away its own membership and role, and leaves those that an admin gave as well', async () => {
    const [group, role] = [await addGroup(), await addRole()];
    const provider = await addProvider('oidc', {
      mappings: [`dept=a -> group:${group.name}`, `dept=a -> role:${role}`],
    });
    const person = somebody({ dept: 'a' });
    const user = await accountOf(await through(provider, person));
    const sources = async () => {
      const { groupSources, roleSources } = await held(user);
      return [groupSources, roleSources.filter(({ name }) => name === role)].map((list) =>
        list.map(({ source }) => source),
      );
    };
    expect((await call('DELETE', `/users/${user.id}/roles/${role}`)).status).toBe(409);
    await join(group, user);
    await postern.admin('PUT', `/users/${user.id}/roles/${role}`);
    expect(await sources()).toEqual(Array(2).fill(['direct', `provider:${provider.id}`]));
    expect((await postern.owner.open(`/admin/users/${user.id}`)).text).toContain(provider.id);

    await through(provider, { ...person, dept: 'b' });
    expect(await sources()).toEqual([['direct'], ['direct']]);
  });

  test('writes an attribute, which rules read and nobody else changes while the provider lasts', async () => {
    const [name, level] = [await addAttribute(), await addAttribute({ type: 'number' })];
    const group = await addGroup({ rule: `user.attributes.${name} == "Sales"` });
    const provider = await addProvider('oidc', {
      mappings: [`org.dept -> attribute:${name}`, `level -> attribute:${level}`],
    });
    const person = somebody({ org: { dept: 'Sales' }, level: '3' });
    const user = await accountOf(await through(provider, person));
    const values = async () => (await postern.admin('GET', `/users/${user.id}`)).attributes;
    expect([await values(), (await held(user)).groups]).toEqual([
      { [name]: 'Sales', [level]: 3 },
      [group.name],
    ]);
    expect(said(await setValues(user, { [name]: 'Legal' }))).toMatch(
      `comes from the provider ${provider.id}`,
    );

    await through(provider, { ...person, org: { dept: 'Legal' }, level: 'high' });
    expect([await values(), (await held(user)).groups]).toEqual([{ [name]: 'Legal' }, []]);
    await through(provider, person);
    await postern.admin('DELETE', `/providers/${provider.id}`);
    expect([await values(), (await held(user)).groups]).toEqual([{}, []]);
    expect((await setValues(user, { [name]: 'Sales' })).status).toBe(200);
  });

  test('to an attribute needs that attribute, and the right to edit users', async () => {
    const [provider, name] = [await addProvider('oidc'), await addAttribute()];
    const save = (as, target) =>
      as('PATCH', `/providers/${provider.id}`, { mappings: [`a -> attribute:${target}`] });
    expect([
      (await save(call, 'missing')).status,
      (await save((await adminWith('providers:write')).call, name)).status,
    ]).toEqual([400, 403]);
  });
});
