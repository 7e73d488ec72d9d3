import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { OWNER, Postern } from '../kit/postern.js';

const postern = new Postern();

beforeAll(async () => (await postern.prepare()).start());
afterAll(() => postern.stop());

test('the first start prints the issuer, the docs and a link, and there is no account', async () => {
  expect(postern.server.stdout).toContain(
    `Issuer    ${postern.issuer}\n  API docs  ${postern.issuer}/docs`,
  );
  expect(await postern.sql('SELECT FROM users')).toEqual([]);
  for (const probe of ['/health/live', '/health/ready'])
    expect((await postern.request(probe)).body).toEqual({ status: 'ok' });
});

test('a wrong or missing token is refused, on the page and in the form', async () => {
  const browser = postern.browser();
  expect((await browser.open('/setup')).status).toBe(403);
  expect((await browser.open(`${postern.setupLink}x`)).status).toBe(403);
  const form = await browser.open(postern.setupLink);
  expect((await form.submit({ ...OWNER, token: 'guess' })).status).toBe(403);
});

test('a mistake is shown beside its field, keeps what was typed and spends nothing', async () => {
  const form = await postern.browser().open(postern.setupLink);
  const again = await form.submit({
    username: 'root',
    name: '"><b>',
    email: 'nope',
    password: 'short',
  });
  expect(again.status).toBe(400);
  expect(again.document.querySelector('#password-note').text).toBe(
    'Password must be at least 8 characters long.',
  );
  expect(again.document.querySelector('#email-note').text).toMatch(/^E-mail address must be/);
  expect(again.fields).toMatchObject({ username: 'root', name: '"><b>', password: '' });
});

test('the link makes one owner, however many use it at once', async () => {
  const forms = await Promise.all(
    [1, 2, 3, 4].map(() => postern.browser().open(postern.setupLink)),
  );
  const pages = await Promise.all(
    forms.map((form, index) => form.submit({ ...OWNER, username: `root${index}` })),
  );
  expect(pages.map(({ status }) => status).toSorted((a, b) => a - b)).toEqual([200, 403, 403, 403]);
  expect(await postern.sql('SELECT role FROM user_roles')).toEqual([{ role: 'owner' }]);
  expect((await postern.browser().open(postern.setupLink)).text).toContain('already set up');
});
