import { describe, expect, test } from '@jest/globals';
import { useMailbox } from '../kit/mailbox.js';
import { uniqueName, usePostern } from '../kit/postern.js';
import { confirm, pathOf, send } from './forms.js';

const mailbox = useMailbox();
const postern = usePostern(() => ({ POSTERN_SMTP_URL: mailbox.url }));

async function holderOf(...permissions) {
  const { name } = await postern.admin('POST', '/roles', { name: uniqueName('role'), permissions });
  return postern.signedIn({ roles: [name] });
}

describe('the way into the console', () => {
  test.each([
    [['users:read', 'users:write'], '/admin/users'],
    [['audit:read'], '/admin/audit'],
    [['groups:read'], '/admin/groups'],
    [['clients:read'], '/admin'],
  ])('leads a holder of %s to %s, and by no link to a refusal', async (permissions, home) => {
    await postern
      .browser()
      .open((await postern.addApp()).url({ redirect_uri: 'https://other.test/' }));
    const { browser } = await holderOf(...permissions);
    expect(
      (await browser.open('/account')).document.querySelector('a[href="/admin"]'),
    ).not.toBeNull();
    expect(pathOf(await browser.open('/admin'))).toBe(home);

    const routes = new Map([[home, home]]);
    for (const route of routes.values()) {
      const page = await browser.open(route);
      expect([route, page.status]).toEqual([route, 200]);
      for (const link of page.document.querySelectorAll('a[href^="/admin"]')) {
        const href = link.getAttribute('href');
        const kind = href.replace(/\?.*/, '').replace(/^(\/admin\/[^/]+\/)[^/]+/, '$1');
        if (!routes.has(kind)) routes.set(kind, href);
      }
    }
  });

  test('is closed to a holder of an app’s permissions alone', async () => {
    const { browser } = await holderOf('content:write');
    expect((await browser.open('/account')).html).not.toContain('href="/admin"');
    expect((await browser.open('/admin')).status).toBe(403);
  });
});

test('a help desk shuts out, and mails a reset link to, someone whose account it cannot take', async () => {
  const { browser: desk } = await holderOf('users:read', 'users:write');
  const { user } = await holderOf('content:write');
  const { user: auditor } = await holderOf('audit:read');
  const status = async (method, path, json, { id } = user) =>
    (await desk.api(method, `/api/admin/users/${id}${path}`, json)).status;

  const path = `/admin/users/${user.id}`;
  expect((await send(await desk.open(path), `${path}/reset-mail`)).text).toContain(
    'mail is queued',
  );
  const { link } = await mailbox.next(user.email);
  await (await postern.browser().open(link)).submit({ password: 'a new long phrase' });
  await postern.browser().signIn({ ...user, password: 'a new long phrase' });
  expect(await status('POST', '/reset-mail')).toBe(202);
  expect((await postern.cli(['users', 'reset-mail', '--username', user.username])).status).toBe(0);
  expect((await postern.admin('GET', '/audit?action=user.reset_mail_sent')).items).toHaveLength(3);

  expect([
    await status('POST', '/disable'),
    await status('POST', '/reset-mail'),
    await status('POST', '/enable'),
  ]).toEqual([200, 409, 200]);
  expect([
    await status('PUT', '/password', { password: 'the desk knows this' }),
    await status('PATCH', '', { email: 'desk@example.test' }),
    await status('DELETE', '/factors'),
    await status('DELETE', ''),
    await status('POST', '/disable', undefined, auditor),
    await status('POST', '/reset-mail', undefined, auditor),
  ]).toEqual([403, 403, 403, 403, 403, 403]);
});

describe('Refusals', () => {
  const referenceOn = (page) => /Reference [\da-f]{12}/.exec(page.text)[0];
  const open = async (printed) => {
    const list = await postern.owner.open(`/admin/refusals?search=${encodeURIComponent(printed)}`);
    return list.follow(printed.trim().slice(-12).toLowerCase());
  };

  test('finds a reference as any error page prints it', async () => {
    const { browser } = await postern.signedIn();
    const printed = referenceOn(await browser.open('/admin/users'));
    for (const pasted of [printed, ` ${printed.toUpperCase()} `])
      expect((await open(pasted)).text).toContain('users:read');
    expect((await postern.admin('GET', `/refusals/${encodeURIComponent(printed)}`)).error).toBe(
      'forbidden',
    );
  });

  test.each([
    ['redirectUris', (app, uri) => app.url({ redirect_uri: uri })],
    [
      'postLogoutRedirectUris',
      ({ id }, uri) => `/oauth/logout?client_id=${id}&post_logout_redirect_uri=${uri}`,
    ],
  ])('adds a refused address to %s, after a question', async (list, urlOf) => {
    const app = await postern.addApp();
    const uri = 'https://app.test/elsewhere';
    const page = await open(referenceOn(await postern.browser().open(urlOf(app, uri))));
    const route = `${pathOf(page)}/allow`;
    const { browser: reader } = await holderOf('audit:read');
    expect((await reader.api('POST', `/api${route}`)).status).toBe(403);
    expect((await send(page, route)).text).toContain(uri);
    expect((await postern.admin('GET', `/clients/${app.id}`))[list]).not.toContain(uri);
    await confirm(page, route);
    expect((await postern.admin('GET', `/clients/${app.id}`))[list]).toContain(uri);
  });

  test.each(['https://app.test/cb?key=secret', 'https://app.test/*', 'javascript:alert(1)'])(
    'never adds %s',
    async (redirect_uri) => {
      const app = await postern.addApp();
      const printed = referenceOn(await postern.browser().open(app.url({ redirect_uri })));
      const { status } = await postern.owner.api(
        'POST',
        `/api/admin/refusals/${printed.slice(-12)}/allow`,
      );
      expect([400, 409]).toContain(status);
    },
  );
});

test('the form that adds a client takes its addresses after signing out', async () => {
  const route = '/admin/oauthclients';
  const fields = {
    id: 'leaving',
    name: 'Leaving',
    redirectUris: 'https://a.test/in',
    postLogoutRedirectUris: 'https://a.test/out',
  };
  await send(await postern.owner.open(route), route, fields);
  expect((await postern.admin('GET', '/clients/leaving')).postLogoutRedirectUris).toEqual([
    'https://a.test/out',
  ]);
});
