import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { namesTarget, readProof } from '../../src/sdk/dpop/read-proof.js';
import { cookiesOf, replaceRequestCookie } from '../../src/sdk/http/cookies.js';
import { Refusal } from '../../src/sdk/http/refusal.js';
import { targetOf } from '../../src/sdk/http/request.js';
import { PendingSignIns } from '../../src/sdk/login/pending-sign-ins.js';
import { SignInCookies } from '../../src/sdk/login/sign-in.cookies.js';
import { Site } from '../../src/sdk/login/site.js';
import { ResourceAddress } from '../../src/sdk/resource/resource-address.js';
import { bearerOf, dpopTokenOf, findToken, kindOf } from '../../src/sdk/session/find-token.js';
import { userOfToken } from '../../src/sdk/session/session-user.js';
import { canonicalBody } from '../../src/sdk/signing/canonical-body.js';
import { challengeOf, TokenFault } from '../../src/sdk/tokens/challenge.js';
import { dpopKey } from './kit/stand-in-issuer.js';

const ORIGIN = 'https://app.test';
const site = new Site({ appUrl: ORIGIN }, '/auth');

const anyText = fc.string({ unit: 'binary' });
const word = fc.stringMatching(/^[\w-]{1,40}$/);
const madeOf = (...pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 });
const cookieHeader = fc.oneof(anyText, madeOf('login_token', '=', ';', ' ', '%', '"', 'a', '%E0'));
const address = fc.oneof(
  anyText,
  fc.webUrl({ withQueryParameters: true, withFragments: true }),
  madeOf('/', '\\', '\t', '\n', '.', '..', '@', ':', '%2f', 'other.test', 'blob:', ORIGIN),
);

/** Runs `write` on a response, and gives the browser's next request. */
function nextRequest(write) {
  const pairs = [];
  write({ appendHeader: (_name, line) => pairs.push(line.split(';')[0]), setHeader() {} });
  return { headers: { cookie: pairs.join('; ') } };
}

describe('finding a token', () => {
  test('gives text, nothing or a 400 for any request', () => {
    const body = fc.oneof(fc.jsonValue(), fc.record({ access_token: fc.jsonValue() }));
    const headers = fc.record({ cookie: cookieHeader, authorization: anyText });
    fc.assert(
      fc.property(fc.record({ url: address, headers, body }), (request) => {
        let found;
        try {
          found = typeof findToken(request);
        } catch (error) {
          found = error instanceof Refusal && error.status;
        }
        expect(['string', 'undefined', 400]).toContain(found);
      }),
    );
  });

  test.each([
    ['Bearer', bearerOf],
    ['DPoP', dpopTokenOf],
  ])('reads a %s header in any case, and no other scheme', (name, tokenOf) => {
    fc.assert(
      fc.property(fc.mixedCase(fc.constant(name)), word, word, (scheme, more, token) => {
        const read = (authorization) => tokenOf({ headers: { authorization } });
        expect(read(`${scheme} ${token}`)).toBe(token);
        expect(read(`${scheme}${more} ${token}`)).toBeUndefined();
      }),
    );
  });

  test('gives no kind to a value with a character that no token has', () => {
    const start = fc.constantFrom('postern_at_', 'postern_ak_', 'a.b.');
    const stray = fc.constantFrom(' ', '\n', '\0', '&', '%', 'é');
    fc.assert(
      fc.property(start, word, stray, (prefix, rest, character) => {
        expect(kindOf(prefix + rest)).toBeDefined();
        expect(kindOf(prefix + rest + character)).toBeUndefined();
      }),
    );
  });
});

test('a request target is split as a URL parser splits it', () => {
  const query = madeOf('?', '#', '&', '=', 'a', '%23', '+', '%');
  fc.assert(
    fc.property(word, query, (segment, rest) => {
      const url = new URL(`/${segment}?${rest}`, ORIGIN);
      const target = targetOf({ url: `/${segment}?${rest}`, headers: {} });
      expect([target.path, [...target.query]]).toEqual([url.pathname, [...url.searchParams]]);
    }),
  );
});

test('a replaced cookie is the one that is read, whatever else the header holds', () => {
  fc.assert(
    fc.property(cookieHeader, fc.option(word, { nil: undefined }), (cookie, value) => {
      const request = { headers: { cookie: `theme=dark; ${cookie}` } };
      replaceRequestCookie(request, 'login_token', value);
      expect([cookiesOf(request).login_token, cookiesOf(request).theme]).toEqual([value, 'dark']);
    }),
  );
});

test('any claims give a well-formed user, and never a component', () => {
  const claim = fc.oneof(fc.jsonValue(), fc.subarray(['component', 'admin', 'editor']));
  const names = ['roles', 'permissions', 'kyc', 'scope', 'amr', 'name'];
  fc.assert(
    fc.property(fc.dictionary(fc.constantFrom(...names), claim), (claims) => {
      const { role, roles, permissions, scopes, fullName, kyc } = userOfToken('sub', claims);
      expect([role, ...roles]).not.toContain('component');
      for (const text of [role, fullName, ...roles, ...permissions, ...scopes]) {
        expect(typeof text).toBe('string');
      }
      expect(Number.isInteger(kyc) && kyc >= 0).toBe(true);
    }),
  );
});

test('any act claim gives a list of names, and a chain keeps its order', () => {
  fc.assert(
    fc.property(fc.array(word), fc.jsonValue({ maxDepth: 2 }), (names, end) => {
      const act = names.reduceRight((earlier, sub) => ({ sub, act: earlier }), end);
      expect(userOfToken('sub', { act }).actors).toEqual(names);
    }),
  );
});

describe('a DPoP proof', () => {
  const target = { method: 'GET', origin: ORIGIN, path: '/', token: 'token' };
  const odd = fc.jsonValue({ maxDepth: 1 });

  test('is refused as invalid, whatever else the header holds', async () => {
    const jwk = fc.oneof(
      odd,
      fc.record({ kty: fc.constantFrom('EC', 'RSA', 'OKP'), crv: odd, x: odd, n: odd }),
    );
    const header = fc.record({
      typ: fc.constant('dpop+jwt'),
      alg: fc.constantFrom('ES256', 'RS256', 'EdDSA', 'none'),
      jwk,
    });
    const shaped = header.map(
      (value) => `${Buffer.from(JSON.stringify(value)).toString('base64url')}.e30.AAAA`,
    );
    await fc.assert(
      fc.asyncProperty(fc.oneof(anyText, shaped), (proof) =>
        expect(readProof(proof, target)).rejects.toThrow(TokenFault),
      ),
    );
  });

  test('is refused as invalid when a signed claim is anything else', async () => {
    const key = await dpopKey();
    await fc.assert(
      fc.asyncProperty(fc.constantFrom('htm', 'htu', 'iat', 'ath'), odd, async (name, value) => {
        const proof = await key.proof('token', ORIGIN, { [name]: value });
        await expect(readProof(proof, target)).rejects.toThrow(TokenFault);
      }),
    );
  });

  test('names a path however it is escaped, and no other path or origin', () => {
    fc.assert(
      fc.property(word, address, (segment, other) => {
        const escaped = Buffer.from(segment).toString('hex').replaceAll(/../g, '%$&');
        expect(namesTarget(`${ORIGIN}/${escaped}?a`, ORIGIN, `/${segment}`)).toBe(true);
        expect(namesTarget(`${ORIGIN}/a%2F${segment}`, ORIGIN, `/a/${segment}`)).toBe(false);
        expect(namesTarget(`${ORIGIN}/${segment}`, ORIGIN, `/a/../${segment}`)).toBe(false);
        expect(namesTarget(`${ORIGIN}.${segment}/`, ORIGIN, '/')).toBe(false);
        expect(namesTarget(other, ORIGIN, '/unlikely')).toBe(false);
      }),
    );
  });
});

test('a resource is among the audiences that name it, and no others', () => {
  const audience = fc.oneof(address, fc.jsonValue({ maxDepth: 1 }));
  fc.assert(
    fc.property(word, audience, (segment, other) => {
      const resource = new ResourceAddress({
        issuer: ORIGIN,
        resource: `https://api.test/${segment}`,
      });
      expect(resource.isAmong([other, `HTTPS://API.test/${segment}`])).toBe(true);
      expect(resource.isAmong(other)).toBe(false);
    }),
  );
});

test('no value ends its quotes in a challenge', () => {
  fc.assert(
    fc.property(madeOf('"', '\\', ',', ' ', 'a'), (text) => {
      const quoted = challengeOf('Bearer', { scope: `a${text}` }).slice('Bearer scope='.length);
      expect(JSON.parse(quoted)).toBe(`a${text}`);
    }),
  );
});

describe('a return address', () => {
  test('is always on the app, and fit for a header', () => {
    fc.assert(
      fc.property(address, (wanted) => {
        expect(site.returnUrl(wanted)).toMatch(/^https:\/\/app\.test\/[ -~]*$/);
      }),
      { numRuns: 2000 },
    );
  });

  test('survives the pending cookie, which no other state opens', () => {
    const pending = new PendingSignIns(site);
    fc.assert(
      fc.property(address, anyText, (wanted, otherState) => {
        let begun;
        const request = nextRequest((to) => (begun = pending.begin({ headers: {} }, to, wanted)));
        nextRequest((response) => {
          expect(pending.take(request, response, otherState)).toBeUndefined();
          expect(pending.take(request, response, begun.state)).toEqual(begun);
        });
      }),
    );
  });
});

describe('the sign-in cookie', () => {
  const cookies = new SignInCookies(site);

  test('gives back what was written', () => {
    const refreshToken = fc.option(fc.stringMatching(/^postern_rt_[\w.-]+$/), { nil: undefined });
    fc.assert(
      fc.property(fc.record({ refreshToken, expiresIn: fc.nat() }), (given) => {
        const tokens = { ...given, accessToken: 'a.b.c' };
        const request = nextRequest((to) => cookies.write({ headers: {} }, to, tokens));
        expect(cookies.read(request)).toMatchObject({ ...given });
      }),
    );
  });

  test('is ignored when it is anything else', () => {
    fc.assert(
      fc.property(fc.oneof(anyText, madeOf('.', '1', 'a', '%')), (value) => {
        const cookie = `login_token=a; __Host-postern_sign_in=${value}`;
        expect(cookies.read({ headers: { cookie } })).toBeUndefined();
      }),
    );
  });
});

describe('the canonical form of a body', () => {
  test('loses nothing, so two bodies never share one', () => {
    fc.assert(
      fc.property(fc.json({ maxDepth: 5 }), (json) => {
        expect(JSON.parse(canonicalBody(JSON.parse(json)))).toEqual(JSON.parse(json));
      }),
    );
    expect(canonicalBody(JSON.parse('[1e999]'))).not.toBe(canonicalBody([null]));
  });

  test('does not depend on the order of members', () => {
    fc.assert(
      fc.property(fc.dictionary(anyText, fc.jsonValue({ maxDepth: 2 })), (body) => {
        const reversed = Object.fromEntries(Object.entries(body).toReversed());
        expect(canonicalBody(reversed)).toBe(canonicalBody(body));
      }),
    );
  });
});
