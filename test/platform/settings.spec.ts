import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { decodeText, parseEnvFile } from '../../src/platform/config/environment.js';
import { Issuer, withQuery } from '../../src/platform/config/issuer.js';
import { parseDuration, splitList } from '../../src/platform/config/setting-types.js';
import { Settings } from '../../src/platform/config/settings.js';
import { Refusal } from '../../src/platform/errors/refusal.js';
import { scratch } from '../kit/processes.js';
import { ENCODINGS } from './encodings.js';

test('every setting has a default', () => {
  expect(new Settings({})).toMatchObject({
    port: 3000,
    host: '127.0.0.1',
    issuer: { id: 'http://localhost:3000' },
    databaseUrl: undefined,
    rateLimits: true,
    trustedProxies: [],
    accessTokenTtl: 3600,
    codeTtl: 600,
    refreshTokenTtl: 30 * 86_400,
    refreshReuseWindow: 60,
    clientRegistration: 'token',
  });
});

test.each([
  ['PORT', '70000', '1 to 65535'],
  ['POSTERN_ISSUER', 'http://id.example.test', 'https'],
  ['POSTERN_ISSUER', 'https://id.example.test/?a=b', 'query'],
  ['POSTERN_LOG_LEVEL', 'loud', 'debug'],
  ['POSTERN_RATE_LIMITS', 'maybe', 'on, off'],
  ['POSTERN_TRUST_PROXY', 'true', 'CIDR'],
  ['POSTERN_CODE_TTL', '1h', '10m'],
  ['POSTERN_DEFAULT_APPLICATIONS', 'tea,coffee', 'git-credential-oauth'],
  ['POSTERN_REGISTRATION_SCOPES', 'openid,write:admin', 'other than'],
  ['POSTERN_ENCRYPTION_KEY', 'short', 'openssl rand'],
  ['DATABASE_URL', 'mysql://x', 'postgres://'],
])('%s=%s is refused with its name and what is allowed', (name, value, allowed) => {
  expect(() => new Settings({ [name]: value })).toThrow(
    new RegExp(`^${name} must be .*${allowed}`),
  );
});

test('a bad secret is not echoed', () => {
  expect(() => new Settings({ DATABASE_URL: 'me:hunter2@db' })).toThrow(/^(?!.*hunter2)/);
});

test('letter case and stray spaces change nothing', () => {
  const typed = {
    PORT: ' 4000 ',
    POSTERN_RATE_LIMITS: 'OFF',
    POSTERN_ISSUER: ' HTTPS://ID.Example.test ',
    POSTERN_DEFAULT_APPLICATIONS: 'Tea, ',
    POSTERN_CODE_TTL: '2 M',
  };
  const clean = {
    PORT: '4000',
    POSTERN_RATE_LIMITS: 'off',
    POSTERN_ISSUER: 'https://id.example.test',
    POSTERN_DEFAULT_APPLICATIONS: 'tea',
    POSTERN_CODE_TTL: '120',
  };
  expect(new Settings(typed)).toEqual(new Settings(clean));
});

test('a secret can come from a file, but not from both places', () => {
  const file = join(scratch(), 'url');
  writeFileSync(file, ENCODINGS['UTF-16LE']('postgres://db/postern\r\n'));
  expect(new Settings({ DATABASE_URL_FILE: file }).databaseUrl).toBe('postgres://db/postern');
  expect(() => new Settings({ DATABASE_URL_FILE: file, DATABASE_URL: 'postgres://x' })).toThrow(
    'not both',
  );
  expect(() => new Settings({ DATABASE_URL_FILE: `${file}.missing` })).toThrow('DATABASE_URL_FILE');
});

test('any value of any setting is accepted or refused by name', () => {
  const name = fc.constantFrom(
    'PORT',
    'POSTERN_HOST',
    'POSTERN_ISSUER',
    'POSTERN_TRUST_PROXY',
    'DATABASE_URL',
    'POSTERN_SESSION_TTL',
    'POSTERN_ENCRYPTION_KEY',
  );
  const value = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.webUrl(),
    fc.ipV6(),
    fc.integer().map(String),
  );
  const resultOf = (environment) => {
    try {
      return new Settings(environment);
    } catch (error) {
      return error;
    }
  };
  fc.assert(
    fc.property(name, value, (key, text) => {
      const result = resultOf({ [key]: text });
      expect(
        result instanceof Settings || (result instanceof Refusal && result.message.startsWith(key)),
      ).toBe(true);
    }),
  );
});

test('an issuer parses to itself again', () => {
  fc.assert(
    fc.property(fc.webUrl({ validSchemes: ['https'] }), (url) => {
      const issuer = Issuer.parse(url);
      expect(issuer && Issuer.parse(issuer.id)).toEqual(issuer);
    }),
  );
});

test('text, times, lists and queries come back as they were written', () => {
  const encoding = fc.constantFrom(...Object.values(ENCODINGS));
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), encoding, fc.nat(), (text, encode, count) => {
      expect(decodeText(encode(text))).toBe(text);
      expect(parseDuration(`${count}h`)).toBe(parseDuration(`${count * 60}m`));
      expect(splitList(splitList(text).join(' , '))).toEqual(splitList(text));
      expect([...new URL(withQuery('https://app.test/?a=1', { text })).searchParams]).toEqual([
        ['a', '1'],
        ['text', text],
      ]);
    }),
  );
});

test('a legacy code page, or a line that is no setting, is refused rather than misread', () => {
  expect(() => decodeText(Buffer.from('NAME=Büro', 'latin1'))).toThrow('neither UTF-8 nor UTF-16');
  expect(() => parseEnvFile('A=1\nstray words\nPORT=4000')).toThrow('Line 2 must be NAME=value');
  expect(parseEnvFile('# one\nOTHER="two\nlines"\nport = 4000')).toEqual({
    OTHER: 'two\nlines',
    PORT: '4000',
  });
});

test('every setting in a .env is read, whatever stands around it', () => {
  const settings = fc.dictionary(
    fc.stringMatching(/^[A-Z][A-Z_]*$/),
    fc.stringMatching(/^[\w:/.@-]+$/),
    { noNullPrototype: true },
  );
  fc.assert(
    fc.property(
      settings,
      fc.constantFrom('\n', '\r\n', ' \r\n\r\n  ', '\n# note\n'),
      (values, gap) => {
        expect(
          parseEnvFile(
            Object.entries(values)
              .map((pair) => pair.join('='))
              .join(gap),
          ),
        ).toEqual(values);
      },
    ),
  );
});
