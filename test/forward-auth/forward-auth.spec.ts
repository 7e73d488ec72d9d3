import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { totp } from '../kit/factors.js';
import { usePostern } from '../kit/postern.js';
import { handOverCases } from './hand-over-cases.js';
import { managingCases } from './managing-cases.js';
import { ProxiedSite } from './proxied-site.js';

const postern = usePostern({ POSTERN_ISSUER: 'https://id.example.test/auth' });
const addSite = (rules = {}) => ProxiedSite.add(postern, rules);

async function entered(rules = {}, fields = {}) {
  const site = await addSite(rules);
  const { user, browser } = await postern.signedIn(fields);
  await site.enter(browser);
  expect(await site.statuses()).toEqual([200, 200]);
  return { site, user, browser };
}

function identityIn({ headers }) {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('remote-')));
}

describe('the hand-over', () => {
  handOverCases(postern);
});

describe("a host's cookie", () => {
  test("opens neither another host nor Postern, and Postern's opens no host", async () => {
    const { site, browser } = await entered();
    const other = await addSite();
    const [name, pass] = [...site.cookies].at(-1);
    const [sessionName, session] = [...browser.cookies].find(([key]) => key.endsWith('session'));
    const otherName = name.replace(site.host.id, other.host.id);
    for (const cookie of [
      `${otherName}=${pass}`,
      `${otherName}=${session}`,
      `${sessionName}=${session}`,
    ])
      expect(await other.statuses({ cookie })).toEqual([401, 401]);
    const cookie = `${sessionName}=${pass}; ${name}=${pass}`;
    expect((await postern.request('/api/user', { headers: { cookie } })).status).toBe(401);
  });

  test.each([
    ['signing out', ({ browser }) => browser.signOut()],
    ['signing in again', ({ browser, user }) => browser.signIn(user)],
    ['disabling the user', ({ user }) => postern.admin('POST', `/users/${user.id}/disable`)],
    [
      "the session's end",
      ({ user }) =>
        postern.sql('UPDATE sessions SET expires_at = now() WHERE user_id = $1', [user.id]),
    ],
    [
      'moving the host',
      ({ site }) =>
        postern.admin('PATCH', `/hosts/${site.host.id}`, { origin: 'https://moved.test' }),
    ],
    [
      'a role that demands a second factor',
      async ({ user }) => {
        await postern.admin('POST', '/roles', { name: 'strict', requireSecondFactor: true });
        await postern.admin('PUT', `/users/${user.id}/roles`, { roles: ['strict'] });
      },
    ],
  ])('ends at once with %s', async (_, end) => {
    const visit = await entered();
    await end(visit);
    expect(await visit.site.statuses()).toEqual([401, 401]);
  });

  test('goes with the sign-out link, which leads on to Postern', async () => {
    const { site } = await entered();
    expect((await site.ask('/.postern/sign-out', {}, 'nginx')).status).toBe(401);
    expect((await site.ask('/.postern/other')).status).toBe(404);
    expect((await site.navigate('/.postern/sign-out')).location).toBe(postern.url('/logout'));
    expect(await site.statuses()).toEqual([401, 401]);
  });
});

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

describe('the check', () => {
  test('redirects only a browser that opens a page, and never nginx', async () => {
    const site = await addSite();
    for (const reply of [
      await site.ask('/', { accept: '*/*' }),
      await site.navigate('/', { 'sec-fetch-mode': 'cors' }),
      await site.navigate('/', {}, 'nginx'),
      await site.ask('/', {}, 'nginx/refused'),
    ])
      expect([reply.status, reply.location, site.cookies.size]).toEqual([401, undefined, 0]);
    expect(await site.navigate('/form', { 'x-forwarded-method': 'POST' })).toMatchObject({
      status: 303,
      location: `${site.host.origin}/form`,
    });
  });

  test("does not turn nginx's own refusal into a success", async () => {
    const { site } = await entered();
    expect((await site.navigate('/', {}, 'nginx/refused')).status).toBe(403);
  });

  test('gives every header, and an address only once it is verified', async () => {
    const { site, user } = await entered({}, { roles: [] });
    const bare = {
      'remote-subject': user.id,
      'remote-user': user.username,
      'remote-name': '',
      'remote-email': '',
      'remote-groups': '',
      'remote-roles': '',
      'remote-regions': '',
      'remote-kyc': '',
    };
    for (const route of ['check', 'nginx'])
      expect(identityIn(await site.ask('/', { 'remote-name': 'Forged' }, route))).toEqual(bare);
    await postern.admin('PUT', `/users/${user.id}/verifications/email`);
    expect(identityIn(await site.ask())).toEqual({
      ...bare,
      'remote-email': user.email,
      'remote-kyc': 'email',
    });
  });

  test('carries any name, and keeps a comma from making two groups of one', async () => {
    const { site, user } = await entered();
    await postern.sql(`INSERT INTO groups (name, name_key) VALUES ('x,admins', 'x,admins')`);
    await postern.sql(`INSERT INTO group_members (group_name, user_id) VALUES ('x,admins', $1)`, [
      user.id,
    ]);
    expect((await site.ask()).headers['remote-groups']).toBe('x%2Cadmins');
    const names = fc.string({ unit: 'binary' }).filter((name) => !name.includes('\0'));
    await fc.assert(
      fc.asyncProperty(names, async (name) => {
        await postern.sql('UPDATE users SET name = $2 WHERE id = $1', [user.id, name]);
        const value = (await site.ask()).headers['remote-name'];
        expect([decodeURIComponent(value), value]).toEqual([
          name,
          expect.stringMatching(/^[\w .@:+'%-]*$/),
        ]);
      }),
      { numRuns: 15, examples: [[' Zoë, 李 {env.X} 100% '], ['a\r\nRemote-Roles: owner']] },
    );
  });

  test('answers no bytes in a header with a 5xx', async () => {
    const site = await addSite();
    const bytes = fc.string({ unit: fc.constantFrom(...'/\\?#%=;&a0 \t\xE4\xFF'.split('')) });
    const start = fc.constantFrom('', '/', '/.postern/callback?code=');
    await fc.assert(
      fc.asyncProperty(start, bytes, fc.constantFrom('GET', 'POST'), async (path, rest, method) => {
        const headers = {
          cookie: `__Host-postern_host_${site.host.id}_pass=${rest}`,
          'x-forwarded-method': method,
        };
        expect([302, 303]).toContain((await site.navigate(path + rest, headers)).status);
      }),
      { numRuns: 60 },
    );
  });
});

describe('managing hosts', () => {
  managingCases(postern);
});
