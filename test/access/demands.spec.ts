import { beforeAll, describe, expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';

const postern = usePostern({
  POSTERN_USER_APPLICATION_ROLES: ' Developer, admin',
  POSTERN_USER_APPLICATION_KYC: 'email',
  POSTERN_ACCESS_KEY_ROLES: 'developer',
  POSTERN_ACCESS_KEY_KYC: 'Email',
});

beforeAll(() => postern.admin('POST', '/roles', { name: 'developer' }));

describe.each([
  [
    'an app',
    '/api/user/applications',
    '/user/settings/applications',
    { scopes: ['openid'], redirectUris: ['https://own.test/'] },
  ],
  ['an access key', '/api/user/access-keys', '/account/access-keys', { scopes: ['read:user'] }],
])('making %s', (_, route, page, fields) => {
  const input = { name: 'Mine', ...fields };

  test.each([
    [{ emailVerified: true }, 'roles', 'the role developer'],
    [{ roles: ['developer'] }, 'kyc', 'a verified e-mail address'],
  ])(
    'is refused to %j, by the API and the form, and the page says why',
    async (user, kind, words) => {
      const { browser } = await postern.signedIn(user);
      const { status, body } = await browser.api('POST', route, input);
      expect([status, Object.keys(body.missing)]).toEqual([403, [kind]]);

      const shown = await browser.open(page);
      expect(shown.text).toContain(words);
      expect(shown.document.querySelector('[name=name]')).toBeNull();
      const { csrf_token } = (await browser.open('/login?again=1')).fields;
      const form = { ...input, csrf_token };
      const sent = await browser.open(page, { form, headers: { origin: postern.origin } });
      expect([sent.status, sent.text.includes(words)]).toEqual([403, true]);
    },
  );

  test('is open to someone with the role and the mark', async () => {
    const { browser } = await postern.signedIn({ roles: ['developer'], emailVerified: true });
    expect((await browser.api('POST', route, input)).status).toBe(201);
  });
});

test('someone who has lost the role can still delete their keys', async () => {
  const { user, browser } = await postern.signedIn({ roles: ['developer'], emailVerified: true });
  await browser.api('POST', '/api/user/access-keys', { name: 'Mine', scopes: ['read:user'] });
  await postern.admin('PUT', `/users/${user.id}/roles`, { roles: ['member'] });
  const list = await browser.open('/account/access-keys');
  const end = list.document.querySelector('[name=end]').getAttribute('value');
  expect((await list.submit({ end })).text).toContain('That key no longer works.');
});
