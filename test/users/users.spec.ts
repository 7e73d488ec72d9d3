import { describe, expect, test } from '@jest/globals';
import { PASSWORD, uniqueName, usePostern } from '../kit/postern.js';
import { importFiles, said } from '../provisioning/import/exports.js';

const postern = usePostern();

const create = (fields) => postern.owner.api('POST', '/api/admin/users', fields);

test('names and addresses are unique without regard to case or form, also across each other', async () => {
  await postern.addUser({ username: 'Émile', email: 'Emile@Example.test' });
  await postern.addUser({ username: 'name@example.test', email: undefined });
  for (const [field, value] of [
    ['username', 'éMILE'],
    ['username', 'E\u0301mile'],
    ['username', 'emile@example.test'],
    ['email', ' EMILE@example.test'],
    ['email', 'Name@example.test'],
  ]) {
    expect((await create({ username: 'someone', [field]: value })).body).toMatchObject({
      status: 409,
      errors: [{ field }],
    });
  }
});

test('of several requests for one name at once, one succeeds', async () => {
  const replies = await Promise.all(
    ['race', 'Race', 'RACE', 'rAce'].map((username) => create({ username })),
  );
  expect(replies.map(({ status }) => status).toSorted((a, b) => a - b)).toEqual([
    201, 409, 409, 409,
  ]);
});

test('an address is optional, for any number of users', async () => {
  for (const email of [undefined, null, '', ' '])
    expect((await postern.addUser({ email })).email).toBeNull();
});

test('sub stays through a change of name, and is not given to the next holder of that name', async () => {
  const user = await postern.addUser({ username: 'before' });
  expect(await postern.admin('PATCH', `/users/${user.id}`, { username: 'after' })).toMatchObject({
    id: user.id,
    username: 'after',
    email: user.email,
  });
  await postern.browser().signIn({ username: 'after', password: PASSWORD });
  await postern.admin('DELETE', `/users/${user.id}`);
  expect((await postern.addUser({ username: 'after' })).id).not.toBe(user.id);
});

test.each(
  [
    ['username', undefined],
    ['username', 'two words'],
    ['username', 'a\0b'],
    ['username', 'x'.repeat(101)],
    ['username', ['list']],
    ['email', 'nope'],
    ['password', 'short'],
    ['password', 'p'.repeat(257)],
    ['name', 'line\nbreak'],
    ['name', '\uD800'],
    ['picture', 'javascript:alert(1)'],
    ['birthdate', '2001-02-30'],
    ['zoneinfo', 'Mars/Olympus'],
    ['locale', 'no locale'],
    ['phoneNumber', '030 1234'],
    ['address', []],
    ['roles', ['nope']],
    ['id', 'chosen'],
    ['constructor', {}],
  ].map(([field, value], index) => [field, index, value]),
)('a bad %s (case %i) is refused by name', async (field, _, value) => {
  const reply = await create({ username: 'valid', [field]: value });
  expect(reply.headers.get('content-type')).toMatch(/^application\/problem\+json/);
  expect(reply.body).toMatchObject({
    type: 'about:blank',
    title: 'Bad Request',
    status: 400,
    errors: [{ field, message: expect.any(String) }],
  });
});

test('a nested field is named by its path, and a profile is tidied as typed', async () => {
  expect((await create({ username: 'valid', address: { country: 5 } })).body.errors).toMatchObject([
    { field: 'address.country' },
  ]);
  const user = await postern.addUser({ name: '  Li Hua ', phoneNumber: '+49 (0)30 123-456' });
  expect(user).toMatchObject({ name: 'Li Hua', phoneNumber: '+4930123456' });
  expect(await postern.admin('PATCH', `/users/${user.id}`, { name: null })).toMatchObject({
    name: null,
    phoneNumber: '+4930123456',
  });
});

test('each mark has its time and author, and goes when its address or number changes', async () => {
  const owner = (await postern.owner.api('GET', '/api/user')).body;
  const { id, email } = await postern.addUser({ phoneNumber: '+4930123456' });
  for (const mark of ['email', 'phone', 'identity'])
    await postern.admin('PUT', `/users/${id}/verifications/${mark}`);
  const change = (fields) => postern.admin('PATCH', `/users/${id}`, fields);
  expect(await change({ email: email.toUpperCase(), phoneNumber: '+49 30 123456' })).toMatchObject({
    kyc: 7,
    verifications: { phone: { by: owner.id, at: expect.any(String) } },
  });
  expect(await change({ email: 'new@example.test' })).toMatchObject({
    kyc: 6,
    emailVerified: false,
  });
  expect((await change({ phoneNumber: null })).kyc).toBe(4);
  expect(
    (await postern.owner.api('PUT', `/api/admin/users/${id}/verifications/phone`)).status,
  ).toBe(400);
  expect((await postern.admin('DELETE', `/users/${id}/verifications/identity`)).kyc).toBe(0);
  expect(
    (await postern.owner.api('PUT', `/api/admin/users/${owner.id}/verifications/identity`)).status,
  ).toBe(403);
});

test('a list pages by cursor without gaps or repeats, and has search and filters', async () => {
  for (const letter of 'bdfhj')
    await create({ username: `Page_${letter}`, roles: letter === 'd' ? ['guest'] : undefined });
  const list = (query) => postern.admin('GET', `/users?search=PAGE_&${query}`);
  const names = ({ items }) => items.map(({ username }) => username.slice(5)).join('');
  const first = await list('limit=2');
  await create({ username: 'page_a' });
  await create({ username: 'pagexz' });
  const rest = await list(`limit=3&cursor=${first.nextCursor}`);
  expect([names(first), names(rest), rest.nextCursor]).toEqual(['bd', 'fhj', null]);

  await postern.admin('POST', `/users/${first.items[0].id}/disable`);
  expect([names(await list('role=guest')), names(await list('disabled=TRUE'))]).toEqual(['d', 'b']);
  for (const query of [
    'limit=0',
    'limit=201',
    'limit=x',
    'cursor=%25',
    'disabled=maybe',
    'colour=red',
  ]) {
    expect((await postern.owner.api('GET', `/api/admin/users?${query}`)).body).toMatchObject({
      status: 400,
      errors: [{ field: query.split('=')[0] }],
    });
  }
});

test('a reviewed identity does not pass to another name', async () => {
  const { id } = await postern.addUser({ name: 'As Reviewed' });
  await postern.admin('PUT', `/users/${id}/verifications/identity`);
  expect(
    (await postern.admin('PATCH', `/users/${id}`, { name: 'As Reviewed', nickname: 'N' })).kyc,
  ).toBe(4);
  expect((await postern.admin('PATCH', `/users/${id}`, { name: 'Someone Else' })).kyc).toBe(0);
});

describe('an address with an international domain', () => {
  const [UNICODE, PUNYCODE] = ['bücher.example', 'xn--bcher-kva.example'];

  test.each([
    [UNICODE, PUNYCODE],
    [PUNYCODE, UNICODE],
  ])('stored at %s is the one at %s', async (stored, typed) => {
    const name = uniqueName('ida');
    const user = await postern.addUser({ email: `${name}@${stored}`, emailVerified: true });
    const email = `${name}@${typed}`;
    await postern.browser().signIn({ ...user, username: email.toUpperCase() });
    expect(
      (await postern.admin('GET', `/users?search=${encodeURIComponent(email)}`)).items,
    ).toMatchObject([{ id: user.id }]);
    for (const [path, json] of [
      ['users', { username: uniqueName('twin'), email }],
      ['invitations', { email }],
    ] as const)
      expect((await postern.owner.api('POST', `/api/admin/${path}`, json)).status).toBe(409);
    const imported = await importFiles(postern, { 'a.csv': `username,email\ntwin,${email}` });
    expect(said(imported.json, 'twin')).toContain('address is taken');
    expect((await postern.admin('PATCH', `/users/${user.id}`, { email })).emailVerified).toBe(true);
  });
});
