import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { proxyFor } from '../../src/platform/config/outbound-settings.js';
import { Settings } from '../../src/platform/config/settings.js';

const PROXY = 'http://proxy.test:3128/';
const chosen = (url, environment) => proxyFor(new URL(url), new Settings(environment).outbound);
const isDirect = (url, NO_PROXY) =>
  chosen(url, { HTTP_PROXY: PROXY, HTTPS_PROXY: PROXY, NO_PROXY }) === undefined;

test('each scheme has its proxy, in either letter case, and mail takes that of https', () => {
  const environment = { http_proxy: 'a.test:1', HTTP_PROXY: 'b.test', HTTPS_PROXY: PROXY };
  expect(
    ['http://x.test', 'https://x.test', 'smtp://x.test:587'].map((url) => chosen(url, environment)),
  ).toEqual(['http://a.test:1/', PROXY, PROXY]);
  expect(chosen('http://x.test', { HTTPS_PROXY: PROXY })).toBeUndefined();
});

test.each([
  ['http://localhost:3000', undefined, true],
  ['http://127.0.0.2', undefined, true],
  ['http://[::1]:3000', undefined, true],
  ['http://localhost:3000', 'corp.test', false],
  ['https://a.test', '*', true],
  ['https://a.corp.test', 'x.test, CORP.test', true],
  ['smtp://Mail.Corp.test', '*.corp.test', true],
  ['https://corp.test', 'corp.test:443', true],
  ['https://corp.test:8443', 'corp.test:443', false],
  ['https://10.1.2.3', '10.0.0.0/8', true],
  ['https://11.1.2.3', '10.0.0.0/8,fd00::/8', false],
  ['https://[fd00::1]:8443', '[fd00::1]:8443', true],
])('%s with NO_PROXY=%s is called directly: %s', (url, list, expected) => {
  expect(isDirect(url, list)).toBe(expected);
});

test('a domain covers itself and its subdomains, and no name that merely ends like it', () => {
  const domain = fc.stringMatching(/^[a-w]{1,8}\.[a-z]{2,4}$/);
  fc.assert(
    fc.property(domain, fc.constantFrom('', '.', '*.'), (name, mark) => {
      const hosts = [name, `a.${name}`, `a${name}`, `${name}.other`];
      expect(hosts.map((host) => isDirect(`https://${host}`, mark + name))).toEqual([
        true,
        true,
        false,
        false,
      ]);
    }),
  );
});

test('no text in NO_PROXY stops a start or a call', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'01f.:/[],*% ') }), (list) => {
      expect(typeof isDirect('https://10.0.0.1', list)).toBe('boolean');
    }),
  );
});

test.each([
  ['HTTPS_PROXY', 'socks5://me:hunter2@proxy.test'],
  ['http_proxy', 'http://me:hunter2%@proxy.test'],
  ['NODE_EXTRA_CA_CERTS', 'package.json'],
])('a bad %s is refused by its name, and not echoed', (name, value) => {
  expect(() => new Settings({ [name]: value })).toThrow(new RegExp(`^${name} must(?!.*hunter2)`));
});
