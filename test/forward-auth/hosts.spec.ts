import { describe, expect, test } from '@jest/globals';
import { confirm, problemAt, send } from '../console/forms.js';
import { totp } from '../kit/factors.js';
import { uniqueName, usePostern } from '../kit/postern.js';
import { enteredSite, ProxiedSite } from './proxied-site.js';

const postern = usePostern({ POSTERN_ISSUER: 'https://id.example.test/auth' });
const addSite = (rules = {}) => ProxiedSite.add(postern, rules);
const entered = (rules = {}, fields = {}) => enteredSite(postern, rules, fields);

describe('the rules', () => {
  const membership = (path) => (method, user) =>
    postern.admin(method, `${path}/members/${user.id}`, method === 'PUT' ? {} : undefined);
  const kinds = {
    role: async () => {
      const { name } = await postern.admin('POST', '/roles', { name: 'editor' });
      const set = (method, user) =>
        postern.admin('PUT', `/users/${user.id}/roles`, { roles: method === 'PUT' ? [name] : [] });
      return { rules: { requiredRoles: ['Editor'] }, set, says: 'the role editor' };
    },
    group: async () => {
      await postern.admin('POST', '/groups', { name: 'Staff' });
      return {
        rules: { requiredGroups: ['staff'] },
        set: membership('/groups/Staff'),
        says: 'members of Staff',
      };
    },
    region: async () => {
      const { id } = await postern.admin('POST', '/regions', { name: 'West' });
      return {
        rules: { requiredRegions: [id] },
        set: membership(`/regions/${id}`),
        says: 'members of West',
      };
    },
    verification: async () => ({
      rules: { requiredKyc: ['identity'] },
      set: (method, user) => postern.admin(method, `/users/${user.id}/verifications/identity`),
      says: 'a verified identity',
    }),
  };

  test.each(Object.keys(kinds))('a %s lets a user in only while they have it', async (kind) => {
    const { rules, set, says } = await kinds[kind]();
    const site = await addSite(rules);
    const { user, browser } = await postern.signedIn();
    const refusal = { status: 403, text: expect.stringContaining(says) };
    expect(await site.setOut(browser)).toMatchObject(refusal);
    await set('PUT', user);
    await site.enter(browser);
    expect(await site.statuses()).toEqual([200, 200]);
    await set('DELETE', user);
    expect(await site.statuses()).toEqual([403, 403]);
    expect(await site.ask()).toMatchObject(refusal);
    expect(await site.setOut(browser)).toMatchObject(refusal);
  });

  test('a second factor is asked for, also of someone who is already in', async () => {
    const { site, browser } = await entered();
    await postern.admin('PATCH', `/hosts/${site.host.id}`, { requireSecondFactor: true });
    expect(await site.statuses()).toEqual([403, 403]);
    const form = await (await site.setOut(browser)).follow('Set up an authenticator app');
    const codes = await form.submit({ code: totp(form.document.querySelector('.key').text) });
    await site.navigate((await codes.follow('I have saved them')).location);
    expect(await site.statuses()).toEqual([200, 200]);
  });

  test('no header chooses whose rules apply, or where a sign-in leads', async () => {
    const { site: open, browser } = await entered();
    const strict = await addSite({ requiredRoles: ['owner'] });
    strict.cookies = open.cookies;
    const { host } = new URL(open.host.origin);
    const forged = {
      host,
      'x-forwarded-host': host,
      forwarded: `host=${host}`,
      'x-original-url': open.host.origin,
    };
    expect(await strict.statuses(forged)).toEqual([401, 401]);
    const { location } = await strict.navigate('/', forged);
    expect((await browser.open(location)).status).toBe(403);
    expect(new URL((await postern.owner.open(location)).location).origin).toBe(strict.host.origin);
  });

  test('a host that is deleted or unknown lets nobody through', async () => {
    const { site, browser } = await entered();
    await postern.admin('DELETE', `/hosts/${site.host.id}`);
    expect(await site.statuses()).toEqual([403, 403]);
    expect(await site.setOut(browser)).toMatchObject({
      status: 403,
      text: expect.stringContaining('not set up for signing in'),
    });
    site.host.id = '%00';
    expect(await site.statuses()).toEqual([403, 403]);
  });
});

describe('managing hosts', () => {
  test.each([
    ['id', 'Wiki!'],
    ['origin', 'https://wiki.test/path'],
    ['origin', 'https://*.wiki.test'],
    ['origin', 'https://user@wiki.test'],
    ['origin', 'http://wiki.test'],
    ['origin', 'javascript:alert(1)'],
    ['origin', 'https://id.example.test:8443'],
    ['requiredRoles', ['nothing']],
    ['requiredGroups', ['nothing']],
    ['requiredRegions', [999]],
    ['requiredKyc', ['nothing']],
    ['requireSecondFactor', null],
  ])('%s cannot be %j', async (field, value) => {
    const { status, body } = await postern.owner.api('POST', '/api/admin/hosts', {
      id: 'wiki',
      origin: 'https://wiki.test',
      [field]: value,
    });
    expect([status, body.errors[0].field]).toEqual([400, field]);
  });

  test('an id and an origin belong to one host, in any spelling', async () => {
    const { host } = await ProxiedSite.add(postern);
    for (const taken of [
      { id: host.id, origin: 'https://free.test' },
      { id: 'free', origin: `${host.origin.toUpperCase()}:443/` },
    ])
      expect((await postern.owner.api('POST', '/api/admin/hosts', taken)).status).toBe(409);
  });

  test('the console adds, changes and deletes one, and each is audited', async () => {
    const id = uniqueName('site');
    const path = `/admin/hosts/${id}`;
    const refused = await send(await postern.owner.open('/admin/hosts'), '/admin/hosts', {
      id,
      origin: 'wiki',
    });
    expect(problemAt(refused, 'origin')).toMatch(/^Address must be one address/);
    const added = await send(refused, '/admin/hosts', { origin: 'https://console.test' });
    expect(added.text).toContain(`/forward-auth/${id}/check`);
    const changed = await send(added, path, { requiredKyc: ['phone'] });
    expect((await postern.owner.open(`/admin/hosts?search=${id}`)).text).toContain(
      'verified phone',
    );
    await confirm(changed, `${path}/delete`);
    const { items } = await postern.admin('GET', `/audit?targetId=${id}`);
    expect(items.map(({ action }) => action)).toEqual([
      'host.deleted',
      'host.updated',
      'host.created',
    ]);
  });
});
