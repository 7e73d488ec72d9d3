import { describe, expect, test } from '@jest/globals';
import { confirm, send } from '../console/forms.js';
import { useStandIns } from '../federation/stand-ins.js';
import { uniqueName, usePostern } from '../kit/postern.js';
import { directoryOf, said, tomorrow } from './helpers.js';

const postern = usePostern();
const { addProvider } = useStandIns(postern);
const { call, addRole, addGroup, join, held, adminWith, claimsOf } = directoryOf(postern);

async function chain(length, top = {}) {
  const groups = [await addGroup(top)];
  while (groups.length < length) groups.push(await addGroup({ parent: groups.at(-1) }));
  return groups;
}

describe('the tree', () => {
  test('a member of a deep group is in each group above, and holds its roles', async () => {
    const role = await addRole();
    const groups = await chain(5, { roles: [role] });
    const { user, browser } = await postern.signedIn();
    await join(groups[4], user);
    expect(await (await claimsOf(browser))()).toMatchObject({
      groups: groups.map(({ name }) => name),
      roles: ['member', role],
    });
    const { items } = await postern.admin('GET', `/groups/${groups[0].name}/members`);
    const through = groups[4].name;
    expect(items).toMatchObject([{ id: user.id, sources: [{ source: 'direct', through }] }]);
    expect((await postern.admin('GET', `/users?role=${role}`)).items).toMatchObject([
      {
        id: user.id,
        roles: ['member'],
        roleSources: [{ name: 'member' }, { name: role, through }],
      },
    ]);
  });

  test('is ten deep at most, whether a group is added or moved', async () => {
    const [deep, short] = [await chain(10), await chain(2)];
    expect([
      said(await call('POST', '/groups', { name: `${deep[9].name}:more` })),
      said(await call('PATCH', `/groups/${short[0].id}`, { parent: deep[8].id })),
    ]).toEqual(Array(2).fill('400 Groups nest at most 10 deep.'));
  });

  test('refuses a cycle, also of two moves at once', async () => {
    const [top, , bottom] = await chain(3);
    for (const parent of [top.id, bottom.name])
      expect(said(await call('PATCH', `/groups/${top.id}`, { parent }))).toMatch(
        /^400 A group cannot be moved into itself/,
      );
    const [a, b] = [await addGroup(), await addGroup()];
    const replies = await Promise.all([
      call('PATCH', `/groups/${a.id}`, { parent: b.id }),
      call('PATCH', `/groups/${b.id}`, { parent: a.id }),
    ]);
    expect(replies.map(({ status }) => status).toSorted((x, y) => x - y)).toEqual([200, 400]);
  });

  test('a move takes the groups below along, and changes what their members hold', async () => {
    const [before, after] = [await addRole(), await addRole()];
    const [[, middle, bottom], target] = [
      await chain(3, { roles: [before] }),
      await addGroup({ roles: [after] }),
    ];
    const user = await postern.addUser({ roles: [] });
    await join(bottom, user);
    await postern.admin('PATCH', `/groups/${middle.id}`, { name: `${target.name}:moved` });
    const paths = [target.name, `${target.name}:moved`];
    expect(await held(user)).toMatchObject({
      roles: [after],
      groups: [...paths, `${paths[1]}:${bottom.name.split(':')[2]}`],
    });
    expect((await postern.admin('PATCH', `/groups/${middle.id}`, { parent: null })).name).toBe(
      'moved',
    );
    expect((await held(user)).roles).toEqual([]);
  });

  test('nobody moves a group under one that gives more than they hold', async () => {
    const [rich, own] = [await addGroup({ roles: [await addRole('ship')] }), await addGroup()];
    const admin = await adminWith('groups:write');
    expect((await admin.call('PATCH', `/groups/${own.id}`, { parent: rich.id })).status).toBe(403);
  });

  test('a name that is taken is refused in any letter case', async () => {
    const [a, b] = [await addGroup(), await addGroup()];
    expect((await call('PATCH', `/groups/${a.id}`, { name: b.name.toUpperCase() })).status).toBe(
      409,
    );
  });

  test("a group that is named like another's id does not stand in for it", async () => {
    const group = await addGroup();
    await addGroup({ name: group.id });
    expect(await postern.admin('GET', `/groups/${group.id}`)).toEqual(group);
  });

  test('apps, mappings and rules follow a rename, and the old name gives nothing', async () => {
    const [top, team] = await chain(2);
    const app = await postern.addApp({ requiredGroups: [team.name] });
    const provider = await addProvider('oidc', { mappings: [`dept=a -> group:${team.name}`] });
    const ruled = await addGroup({ rule: `"${team.name}" in user.groups` });
    const [member, squatter] = [await postern.signedIn(), await postern.signedIn()];

    const name = uniqueName('Renamed');
    await postern.admin('PATCH', `/groups/${top.name}`, { name });
    const path = team.name.replace(top.name, name);
    await join(team, member.user);
    await addGroup({ name: top.name });
    await join(await addGroup({ name: team.name }), squatter.user);

    expect((await app.authorize(member.browser)).callback.code).toBeDefined();
    expect((await app.authorize(squatter.browser)).callback?.code).toBeUndefined();
    expect((await held(member.user)).groups).toContain(ruled.name);
    expect((await held(squatter.user)).groups).not.toContain(ruled.name);
    expect((await postern.admin('GET', `/providers/${provider.id}`)).mappings).toEqual([
      `dept=a -> group:${path}`,
    ]);
  });

  test('the console renames and moves, and says why someone is a member', async () => {
    const [[top, team], other, user] = [await chain(2), await addGroup(), await postern.addUser()];
    const route = `/admin/groups/${encodeURIComponent(team.name)}`;
    await send(await postern.owner.open(route), `${route}/members`, { login: user.email });
    expect((await postern.owner.open(`/admin/groups/${top.name}`)).text).toContain(
      `Through ${team.name}`,
    );
    const moved = await send(await postern.owner.open(route), `${route}/move`, {
      parent: other.name,
    });
    expect(moved.title).toContain(team.name.replace(top.name, other.name));
  });
});

describe('a manager', () => {
  async function managed(fields) {
    const [group, { user, browser }] = [await addGroup(fields), await postern.signedIn()];
    await postern.admin('PUT', `/groups/${group.id}/managers/${user.id}`);
    const api = (method, path, json) =>
      browser.api(method, `/api/user/managed-groups${path}`, json);
    return { group, user, browser, api };
  }

  test("changes the group's members, without being one or holding what it gives", async () => {
    const role = await addRole('ship');
    const [{ group, user, api }, other] = [
      await managed({ roles: [role], rule: 'user.id == "hidden"' }),
      await postern.addUser(),
    ];
    expect((await api('GET', '')).body.items).toEqual([{ ...group, rule: null }]);
    const term = { login: other.username, expiresAt: tomorrow() };
    expect((await api('POST', `/${group.name}/members`, term)).status).toBe(204);
    expect([(await held(other)).roles, (await held(user)).roles]).toEqual([
      ['member', role],
      ['member'],
    ]);
    expect((await api('DELETE', `/${group.name}/members/${other.id}`)).status).toBe(204);
    expect((await api('GET', `/${group.name}/members`)).body.items).toEqual([]);
  });

  test('changes nothing else', async () => {
    const { group, user, browser, api } = await managed();
    const [child, stranger] = [await addGroup({ parent: group }), await addGroup()];
    const replies = [
      await api('POST', `/${child.id}/members`, { login: user.username }),
      await api('POST', `/${stranger.id}/members`, { login: user.username }),
      await api('GET', `/${stranger.id}/members`),
      await browser.api('PATCH', `/api/admin/groups/${group.id}`, { description: 'Mine' }),
      await browser.api('PUT', `/api/admin/groups/${group.id}/roles`, { roles: [] }),
      await browser.api('PUT', `/api/admin/groups/${group.id}/managers/${user.id}`),
    ];
    expect(replies.map(({ status }) => status)).toEqual([404, 404, 404, 403, 403, 403]);
    await postern.admin('DELETE', `/groups/${group.id}/managers/${user.id}`);
    expect((await api('POST', `/${group.id}/members`, { login: user.username })).status).toBe(404);
  });

  test('is named only by someone who holds what the group gives', async () => {
    const group = await addGroup({ roles: [await addRole('ship')] });
    const admin = await adminWith('groups:write');
    expect((await admin.call('PUT', `/groups/${group.id}/managers/${admin.user.id}`)).status).toBe(
      403,
    );
  });

  test('makes no admins', async () => {
    const { group, user, api } = await managed({ roles: ['admin'] });
    expect((await api('POST', `/${group.id}/members`, { login: user.username })).status).toBe(403);
  });

  test('cannot be taken over by an admin who lacks what the group gives', async () => {
    const { user, browser } = await managed({ roles: [await addRole('ship')] });
    expect((await browser.api('PATCH', '/api/user', { name: 'Own change' })).status).toBe(200);
    const { call: helpDesk } = await adminWith('users:write');
    const password = 'another staple entirely';
    expect([
      (await helpDesk('PUT', `/users/${user.id}/password`, { password })).status,
      (await helpDesk('POST', `/users/${user.id}/disable`)).status,
    ]).toEqual([403, 200]);
  });

  test('has pages for it, which the account page leads to', async () => {
    const [{ group, browser }, other] = [await managed(), await postern.addUser()];
    const page = await (await browser.open('/user/settings/groups')).follow(group.name);
    const route = new URL(page.url).pathname;
    const added = await send(page, `${route}/members`, { login: other.username });
    expect((await held(other)).groups).toEqual([group.name]);
    await confirm(added, `${route}/members/${other.id}/remove`);
    expect((await held(other)).groups).toEqual([]);
  });
});
