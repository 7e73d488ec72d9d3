import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { Child, ROOT } from '../kit/processes.js';

const postern = usePostern();
let routes;
beforeAll(async () => {
  const printer = new Child(process.execPath, [join(ROOT, 'test/console/print-routes.js')], {});
  routes = JSON.parse((await printer.ended).stdout);
});

/** With a valid CSRF token, so that only the guard can be what refuses. */
async function caller(browser) {
  const { csrf_token } = (await browser.open('/login?again=1')).fields;
  return (method, path, form = {}) =>
    browser.request(
      path,
      method === 'GET'
        ? {}
        : { form: { csrf_token, confirmed: 'yes', ...form }, headers: { origin: postern.origin } },
    );
}

async function holderOf(...permissions) {
  const { name } = await postern.admin('POST', '/roles', {
    name: permissions.join('.'),
    permissions,
  });
  return (await postern.signedIn({ roles: [name] })).browser;
}

test('every route sends a stranger to sign in, and every admin route refuses a member', async () => {
  const stranger = await caller(postern.browser());
  const member = await caller((await postern.signedIn()).browser);
  expect(routes.length).toBeGreaterThan(65);
  for (const { method, path, access } of routes) {
    const target = path.replace(/:\w+/g, '0');
    expect([path, (await stranger(method, target)).headers.get('location')]).toEqual([
      path,
      expect.stringContaining('/login'),
    ]);
    if (!path.startsWith('/admin')) continue;
    const { status, text } = await member(method, target);
    expect([path, status, text.includes(`needs the permission ${access.permissions[0]}`)]).toEqual([
      path,
      403,
      true,
    ]);
  }
});

test('every admin form that changes something takes a write permission', () => {
  const lenient = routes.filter(
    ({ method, path, access }) =>
      method === 'POST' && path.startsWith('/admin') && !access.permissions[0].endsWith(':write'),
  );
  expect(lenient.map(({ path }) => path)).toEqual(['/admin/try-sign-in']);
});

test('a reader gets only their own menu entries, and no form to send', async () => {
  const browser = await holderOf('users:read');
  const page = await (await browser.open('/admin/users')).follow('root');
  expect(page.document.querySelectorAll('.menu a').map(({ text }) => text)).toEqual(['Users']);
  expect(page.document.querySelectorAll('button')).toHaveLength(0);
});

test('a refused form does not show its page to someone who may not read it', async () => {
  const call = await caller(await holderOf('roles:write'));
  const { id, email } = await postern.addUser();
  const { status, text } = await call('POST', `/admin/users/${id}/roles`, { roles: 'nothing' });
  expect([status, text.includes(email)]).toEqual([400, false]);
});

test('the right to see clients shows neither claims, refusals nor sign-in counts', async () => {
  const browser = await holderOf('clients:read');
  for (const tab of ['claims?user=root', 'refusals'])
    expect((await browser.open(`/admin/oauthclients/postern-test/${tab}`)).status).toBe(403);
  expect((await browser.open('/admin')).html).not.toContain('<svg');
});

test('no bad value in a path, a query or a form gets a 5xx', async () => {
  const call = await caller(postern.owner);
  const existing = {
    users: (await postern.addUser()).id,
    oauthclients: (await postern.addApp()).id,
    groups: (await postern.admin('POST', '/groups', { name: 'g' })).name,
    regions: (await postern.admin('POST', '/regions', { name: 'r' })).id,
    roles: 'guest',
    scopes: 'phone',
  };
  const names =
    'name username login roles more scopes redirectUris requiredRegions codeTtl password css logo url search cursor since user scope done'.split(
      ' ',
    );
  for (const bad of ['\0', '', ['a', 'b'], '9'.repeat(30), '%<"\n']) {
    const form = Object.fromEntries(names.map((name) => [name, bad]));
    for (const [index, { method, path }] of routes.entries()) {
      if (/keys\/rotate|delete$/.test(path)) continue;
      const segment = `_${encodeURIComponent(String(bad))}`;
      const target = path.replace(
        /(\w+)\/:\w+/g,
        (_, kind) => `${kind}/${existing[kind] ?? segment}`,
      );
      const query =
        method === 'GET' ? `?${names.at(-1 - (index % 6))}=${encodeURIComponent(String(bad))}` : '';
      expect([target + query, (await call(method, target + query, form)).status < 500]).toEqual([
        target + query,
        true,
      ]);
    }
  }
});
