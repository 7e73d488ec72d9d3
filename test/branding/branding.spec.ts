import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { problemAt, send } from '../console/forms.js';

const postern = usePostern();
const PATH = '/admin/branding';
const SVG = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1 1"/>';
const save = async (route, fields) => send(await postern.owner.open(PATH), route, fields);

test('the sign-in page takes the name, logo, colour, links and CSS, under the same policy', async () => {
  const plain = await postern.request('/login');
  await save(PATH, {
    name: 'Acme <ID>',
    accent: '#123456',
    termsUrl: 'https://app.test/terms',
    css: 'h1 { order: 1 }',
  });
  await save(`${PATH}/logo`, { logo: `data:image/svg+xml;base64,${btoa(SVG)}` });
  const { document, headers } = await postern.browser().open('/login');
  expect(document.querySelector('.brand').text).toBe('Acme <ID>');
  expect(document.querySelector('footer a').getAttribute('href')).toBe('https://app.test/terms');
  expect(headers.get('content-security-policy')).toBe(plain.headers.get('content-security-policy'));

  const theme = await postern.request(
    document.querySelector('link[href*=theme]').getAttribute('href'),
  );
  expect(theme.text).toMatch(/--accent: #123456[^]*order: 1/);
  const logo = await postern.request(document.querySelector('.brand img').getAttribute('src'));
  expect([logo.text, logo.headers.get('content-security-policy')]).toEqual([
    SVG,
    expect.stringContaining('sandbox'),
  ]);
});

test('the API reference takes the name and the logo', async () => {
  await save(PATH, { name: 'Acme <API>' });
  await save(`${PATH}/logo`, { logo: `data:image/svg+xml;base64,${btoa(SVG)}` });
  const { document } = await postern.browser().open('/docs');
  expect(document.querySelector('title').text).toBe('API reference · Acme <API>');
  expect(document.querySelector('.brand').text).toBe('Acme <API>');
  expect(
    (await postern.request(document.querySelector('.brand img').getAttribute('src'))).text,
  ).toBe(SVG);
  expect((await postern.request('/openapi.json')).body.info.title).toBe('Acme <API>');
});

test.each([
  ['accent', '#ffff00', PATH],
  ['darkAccent', 'red; }', PATH],
  ['privacyUrl', 'javascript:alert(1)', PATH],
  ['logo', 'https://app.test/logo.png', `${PATH}/logo`],
  ['logo', 'data:text/html;base64,AAAA', `${PATH}/logo`],
])('%s cannot be %s', async (name, value, route) => {
  expect(problemAt(await save(route, { [name]: value }), name)).toContain('must be');
});

test('a change made on another replica arrives within seconds', async () => {
  await postern.sql(`UPDATE branding SET name = 'Elsewhere'`);
  const shown = async () => (await postern.request('/login')).text.includes('Elsewhere');
  for (let tries = 0; tries < 40 && !(await shown()); tries++) await sleep(200);
  expect(await shown()).toBe(true);
});
