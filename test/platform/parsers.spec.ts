import { randomBytes } from 'node:crypto';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readClaimsRequest } from '../../src/authorization/request/read-claims-request.js';
import { newUserCode, parseUserCode } from '../../src/authorization/device/user-code.js';
import { uriList } from '../../src/cli/flags.js';
import { readClientCredentials } from '../../src/clients/authentication/client-credentials.js';
import { matchesRedirectUri, redirectUriProblem } from '../../src/clients/redirect-uri.js';
import { errorDescription } from '../../src/platform/errors/oauth.error.js';
import { Refusal } from '../../src/platform/errors/refusal.js';
import { credentialsOf } from '../../src/platform/http/authorization-header.js';
import { routeOf } from '../../src/platform/http/issuer-path.js';
import { Parameters } from '../../src/platform/http/parameters.js';
import { isPublicAddress } from '../../src/platform/http/public-address.js';
import { decodeCursor, pageOf } from '../../src/platform/paging/paging.js';
import { SealingKey } from '../../src/platform/sealing/sealing-key.js';

const anyText = fc.string({ unit: 'binary' });
const word = fc.string({ unit: 'grapheme', minLength: 1 });
const port = fc.integer({ min: 1, max: 65_535 });

function holds(...args) {
  fc.assert(fc.property(...args));
}

/** The result, or `refused`. Any other error fails the test. */
function attempt(parse) {
  try {
    return parse();
  } catch (error) {
    if (error instanceof Refusal) return 'refused';
    throw error;
  }
}

test('a parameter is text that can be stored, absent, or refused', () => {
  holds(fc.oneof(fc.jsonValue(), anyText), (value) => {
    const read = attempt(() => new Parameters({ name: value }).optional('name'));
    const isGood = typeof value === 'string' && !value.includes('\0');
    expect(read).toBe(value === '' || value === null ? undefined : isGood ? value : 'refused');
  });
});

test('Basic credentials are read both form-encoded and raw', () => {
  const read = (text) =>
    readClientCredentials(Buffer.from(text).toString('base64'), new Parameters({}));
  holds(word, word, (id, secret) => {
    const encoded = read(`${encodeURIComponent(id)}:${encodeURIComponent(secret)}`);
    expect([encoded.ids[0], encoded.secrets[0]]).toEqual([id, secret]);
    expect(read(`app:${secret}`).secrets).toContain(secret);
  });
  holds(fc.oneof(anyText, fc.base64String()), (header) => {
    const credentials = attempt(() => readClientCredentials(header, new Parameters({})));
    expect(credentials === 'refused' || credentials.ids.length > 0).toBe(true);
  });
});

test('an authorization scheme is read in any letter case, and no other is taken for it', () => {
  holds(fc.mixedCase(fc.constant('bearer')), fc.stringMatching(/^[\w.-]+$/), (scheme, token) => {
    expect(credentialsOf({ headers: { authorization: `${scheme}  ${token} ` } }, 'bearer')).toBe(
      token,
    );
    expect(
      credentialsOf({ headers: { authorization: `${scheme}x ${token}` } }, 'bearer'),
    ).toBeUndefined();
  });
});

test('only the port of a loopback redirect may differ', () => {
  const host = fc.constantFrom('127.0.0.1', '[::1]', 'localhost');
  holds(host, port, port, (name, registered, asked) => {
    expect(
      matchesRedirectUri(`http://${name}:${registered}/cb`, `http://${name}:${asked}/cb`, true),
    ).toBe(true);
    expect(
      matchesRedirectUri(`http://${name}:${registered}/cb`, `http://${name}:${asked}/cb`, false),
    ).toBe(registered === asked);
  });
  const tail = fc.string({
    unit: fc.constantFrom(...':/@.\\?#\n'.split(''), '80', 'cb', 'app.test'),
  });
  holds(host, tail, (name, rest) => {
    const uri = `http://${name}${rest}`;
    const url = matchesRedirectUri(`http://${name}`, uri, true)
      ? new URL(uri)
      : new URL(`http://${name}`);
    expect([url.hostname, url.pathname, url.search, url.hash, url.username]).toEqual([
      name,
      '/',
      '',
      '',
      '',
    ]);
  });
  holds(fc.webUrl(), word, (uri, more) =>
    expect(matchesRedirectUri(uri, uri + more, true)).toBe(false),
  );
});

test('a redirect URI that can be registered is safe in a header and runs no script', () => {
  const scheme = fc.mixedCase(
    fc.constantFrom(
      'https://',
      'javascript:',
      'data:',
      'app://',
      ' javascript:',
      'java\tscript:',
      '',
    ),
  );
  holds(scheme, fc.oneof(anyText, fc.domain()), (start, rest) => {
    const uri = start + rest;
    expect(
      redirectUriProblem(uri) !== undefined || /^(?!javascript:|data:)[!-~]+$/i.test(uri),
    ).toBe(true);
  });
});

test('a claims request is read or refused', () => {
  const members = fc.dictionary(fc.constantFrom('sub', 'acr', 'name'), fc.jsonValue());
  const request = fc.oneof(
    anyText,
    fc.json(),
    fc
      .record({ id_token: members, userinfo: fc.jsonValue() })
      .map((value) => JSON.stringify(value)),
  );
  holds(request, (text) => {
    const read = attempt(() => readClaimsRequest(text));
    expect(
      read === 'refused' ||
        [...read.idToken, ...read.userinfo].every((name) => typeof name === 'string'),
    ).toBe(true);
  });
});

test('a user code is read however it is typed', () => {
  const code = newUserCode();
  holds(fc.mixedCase(fc.constant(code)), fc.constantFrom('', ' ', ' – ', '.'), (typed, dash) => {
    expect(parseUserCode(` ${typed.replace('-', dash)}\n`)).toBe(code);
    expect(parseUserCode(`${typed}B`)).toBeUndefined();
  });
});

test('a sealed value opens only whole, with its key and for its purpose', () => {
  const [key, other] = [1, 2].map(() => new SealingKey(randomBytes(32)));
  holds(fc.string({ unit: 'grapheme' }), fc.boolean(), fc.nat(), (text, stable, position) => {
    const sealed = key.seal('one', text, stable);
    expect(key.open('one', sealed)).toBe(text);
    expect(sealed.equals(key.seal('one', text, stable))).toBe(stable);
    const damaged = Buffer.from(sealed);
    damaged[position % sealed.length] ^= 1;
    const cut = sealed.subarray(0, position % sealed.length);
    expect([
      key.open('two', sealed),
      other.open('one', sealed),
      key.open('one', damaged),
      key.open('one', cut),
    ]).toEqual(Array.from({ length: 4 }));
  });
});

test('an error description keeps to the characters of RFC 6749', () => {
  holds(anyText, (text) => expect(errorDescription(text)).toMatch(/^[ !#-[\]-~]*$/));
});

test("a route is found with and without the issuer's path", () => {
  holds(fc.stringMatching(/^\/[b-z][a-z/]*(\?[a-z=/]*)?$/), (route) => {
    expect([
      routeOf(`/auth${route}`, '/auth'),
      routeOf(route, '/auth'),
      routeOf(`/authx${route}`, '/auth'),
    ]).toEqual([route, route, `/authx${route}`]);
  });
});

test('a cursor gives back its position', () => {
  holds(word, (position) =>
    expect(decodeCursor(pageOf([position, 'next'], 1, String).nextCursor, /^/)).toBe(position),
  );
});

test('a list of addresses splits between them, not within one', () => {
  holds(fc.array(fc.domain(), { minLength: 1 }), (hosts) => {
    const uris = hosts.map((host) => `https://${host}/cb?ids=1,2`);
    expect(uriList(uris.join(', '))).toEqual(uris);
  });
});

test('no private or special address counts as public, however it is written', () => {
  const byte = fc.nat(255);
  holds(
    fc.constantFrom(
      '0.0',
      '10.1',
      '127.0',
      '100.64',
      '169.254',
      '172.16',
      '192.168',
      '198.18',
      '224.0',
      '240.0',
    ),
    byte,
    byte,
    (net, c, d) => {
      const ip = `${net}.${c}.${d}`;
      expect([ip, `::ffff:${ip}`, `64:ff9b::${ip}`, `::${ip}`].filter(isPublicAddress)).toEqual([]);
    },
  );
  expect(
    ['::1', '::', 'fe80::1', 'fc00::1', 'ff02::1', '2002:7f00:1::', 'nonsense'].filter(
      isPublicAddress,
    ),
  ).toEqual([]);
  expect(['11.0.0.1', '2600::1'].every(isPublicAddress)).toBe(true);
});
