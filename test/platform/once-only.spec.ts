import { describe, expect, test } from '@jest/globals';
import { confirm, send } from '../console/forms.js';
import { addTotp, totp } from '../kit/factors.js';
import { useMailbox } from '../kit/mailbox.js';
import { usePostern } from '../kit/postern.js';

const mailbox = useMailbox();
const postern = usePostern(() => ({ POSTERN_SMTP_URL: mailbox.url }));
const secretOn = (page) => /postern_[a-z]+_[\w-]+|whsec_\S+/.exec(page.text)?.[0];
const count = async (rows, ...values) => (await postern.sql(`SELECT FROM ${rows}`, values)).length;

describe('a form', () => {
  const APP = { name: 'Twice', redirectUris: 'https://app.test/callback' };

  test.each([
    ['/admin/oauthclients', APP, 'clients'],
    ['/user/settings/applications', APP, 'clients'],
    ['/account/access-keys', { name: 'Twice' }, 'access_keys'],
    ['/admin/registration-tokens', { name: 'Twice' }, 'registration_tokens'],
    ['/admin/webhooks', { url: 'http://127.0.0.1:9/hook', actions: 'import.finished' }, 'webhooks'],
    ['/admin/regions', { name: 'Twice' }, 'regions'],
  ])('at %s makes one thing, for a double click and a reload', async (route, fields, table) => {
    const before = await count(table);
    const page = await postern.owner.open(route);
    const replies = await Promise.all([send(page, route, fields), send(page, route, fields)]);
    replies.push(await send(page, route, fields));
    expect(await count(table)).toBe(before + 1);
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 200]);
    expect(new Set(replies.map(({ text }) => text)).size).toBe(1);
  });

  test('replaces a secret once, shows it again for a while, and never stores it readably', async () => {
    const app = await postern.addApp({ grantTypes: ['client_credentials'] });
    const route = `/admin/oauthclients/${app.id}/secret`;
    const page = await postern.owner.open(`/admin/oauthclients/${app.id}`);
    const question = await send(page, route);
    app.secret = secretOn(await send(question, route));
    expect(secretOn(await send(question, route))).toBe(app.secret);
    expect(
      await count(`request_keys WHERE position($1 IN encode(reply, 'escape')) > 0`, app.secret),
    ).toBe(0);

    await postern.sql('UPDATE request_keys SET live_until = now()');
    const late = await send(question, route);
    expect([late.status, secretOn(late)]).toEqual([409, undefined]);
    expect(late.text).toContain('done already');
    expect((await app.ownToken()).status).toBe(200);

    expect(secretOn(await confirm(page, route))).toMatch(/^postern_cs_/);
    expect((await app.ownToken()).status).toBe(401);
  });

  test('replaces a webhook’s secret, the signing key and recovery codes once', async () => {
    const { id } = await postern.admin('POST', '/webhooks', {
      url: 'http://127.0.0.1:9/hook',
      events: ['import.finished'],
    });
    const route = `/admin/webhooks/${id}/secret`;
    const question = await send(await postern.owner.open(`/admin/webhooks/${id}`), route);
    const secret = secretOn(await send(question, route));
    expect([secret, secretOn(await send(question, route))]).toEqual([
      expect.stringMatching(/^whsec_/),
      secret,
    ]);

    const keys = await count('signing_keys');
    const rotation = await send(await postern.owner.open('/admin/keys'), '/admin/keys/rotate');
    const replies = [
      await send(rotation, '/admin/keys/rotate'),
      await send(rotation, '/admin/keys/rotate'),
    ];
    expect([...replies.map(({ status }) => status), await count('signing_keys')]).toEqual([
      200,
      200,
      keys + 1,
    ]);

    const { browser } = await postern.signedIn();
    await addTotp(browser);
    const page = await browser.open('/account/factors');
    const first = await send(page, '/account/factors', { end: undefined, renew: '1' });
    const second = await send(page, '/account/factors', { end: undefined, renew: '1' });
    expect([first.title, second.text]).toEqual(['Save your recovery codes', first.text]);
  });

  test('that was refused can be corrected and sent again', async () => {
    const page = await postern.owner.open('/admin/groups');
    expect((await send(page, '/admin/groups', { name: 'later:team' })).status).toBe(400);
    await postern.admin('POST', '/groups', { name: 'later' });
    expect((await send(page, '/admin/groups', { name: 'later:team' })).status).toBe(200);
  });

  test('that adds a required factor shows the recovery codes to both clicks', async () => {
    await postern.admin('POST', '/roles', { name: 'guarded', requireSecondFactor: true });
    const needed = await (
      await postern.browser().open('/login')
    ).signIn(await postern.addUser({ roles: ['guarded'] }));
    const link = needed.document.querySelector('a[href*="add="]').getAttribute('href');
    const offer = await needed.browser.open(link);
    const code = totp(offer.document.querySelector('code').text);
    const [first, second] = await Promise.all([offer.submit({ code }), offer.submit({ code })]);
    expect([first.title, second.text]).toEqual([
      expect.stringMatching(/recovery codes/i),
      first.text,
    ]);
  });

  test('that asks for a link sends one mail', async () => {
    const { id, email } = await postern.addUser();
    const page = await postern.browser().open('/forgot-password');
    await page.submit({ email });
    expect((await page.submit({ email })).headers.get('idempotent-replayed')).toBe('true');
    await mailbox.next(email);
    expect(await count('mail_links WHERE user_id = $1', id)).toBe(1);
  });
});

describe('an Idempotency-Key', () => {
  const add = (key, name, browser = postern.owner, server = postern) =>
    server.request('/api/admin/clients', {
      json: { name, confidential: true, scopes: ['profile'], grantTypes: ['client_credentials'] },
      headers: {
        'idempotency-key': key,
        origin: postern.origin,
        cookie: [...browser.cookies].map((pair) => pair.join('=')).join('; '),
      },
    });

  test('gives repeats on any replica the first reply', async () => {
    const replica = await postern.replica();
    const replies = await Promise.all(
      [postern, replica, postern, replica].map((server) =>
        add('one', 'Keyed', postern.owner, server),
      ),
    );
    await replica.stop();
    expect(replies.map(({ status, body }) => [status, body])).toEqual(
      replies.map(() => [201, replies[0].body]),
    );
    expect(replies.filter(({ headers }) => headers.has('idempotent-replayed'))).toHaveLength(3);
    expect(await count(`clients WHERE name = 'Keyed'`)).toBe(1);
  });

  test('belongs to one caller and one request', async () => {
    const { browser } = await postern.signedIn({ roles: ['admin'] });
    const first = await add('two', 'Mine');
    expect((await add('two', 'Mine', browser)).body.secret).not.toBe(first.body.secret);
    expect((await add('two', 'Other')).body).toMatchObject({
      status: 409,
      detail: expect.stringContaining('another request'),
    });
    expect((await add('"two"', 'Mine')).body).toEqual(first.body);
    expect((await add('x'.repeat(256), 'Long')).status).toBe(400);
  });

  test('repeats nothing after a crash that followed the commit, and everything after one before it', async () => {
    await add('three', 'Crashed');
    await postern.sql('UPDATE request_keys SET reply = NULL, live_until = now()');
    expect((await add('three', 'Crashed')).status).toBe(409);
    await postern.sql('UPDATE request_keys SET committed = false');
    expect((await add('three', 'Crashed')).status).toBe(201);
  });
});
