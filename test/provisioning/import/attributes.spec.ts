import { expect, test } from '@jest/globals';
import { directoryOf, tomorrow } from '../../directory/helpers.js';
import { usePostern } from '../../kit/postern.js';
import { importFiles, jsonLines, keycloakUser, said } from './exports.js';

const postern = usePostern();
const { addGroup, addAttribute, join, held } = directoryOf(postern);

const named = async (search) => (await postern.admin('GET', `/users?search=${search}`)).items[0];

test('Keycloak brings attributes and nested groups, and rules apply to its users', async () => {
  await addAttribute({ name: 'department' });
  await addAttribute({ name: 'badge', unique: true });
  const sales = await addGroup({ rule: 'user.attributes.department == "Sales"' });
  const { json: report } = await importFiles(postern, {
    'shop-realm.json': {
      realm: 'shop',
      groups: [{ name: 'Staff', subGroups: [{ name: 'Europe', subGroups: [{ name: 'North' }] }] }],
      users: [
        keycloakUser('first', 'pw', {
          groups: ['/Staff/Europe/North'],
          attributes: {
            department: ['Sales'],
            'cost-center': ['7'],
            badge: ['B1'],
            api_secret: ['s'],
          },
        }),
        keycloakUser('second', 'pw', { attributes: { 'cost-center': ['7', '8'], badge: ['b1'] } }),
      ],
    },
  });
  const [first, second] = [await named('first'), await named('second')];
  expect([first.attributes, second.attributes]).toMatchObject([
    { department: 'Sales', cost_center: ['7'] },
    { cost_center: ['7', '8'] },
  ]);
  expect(first).toMatchObject({ disabled: false, expiresAt: null });
  expect(first.attributes).not.toHaveProperty('api_secret');
  expect([first, second].filter(({ attributes }) => attributes.badge)).toHaveLength(1);
  expect(said(report, 'first') + said(report, 'second')).toContain('Another user has this badge');
  expect(new Set((await held(first)).groups)).toEqual(
    new Set([sales.name, 'Staff', 'Staff:europe', 'Staff:europe:north']),
  );
});

test("Auth0's metadata keeps who may write it", async () => {
  await importFiles(postern, {
    'users.json': jsonLines({
      user_id: 'auth0|1',
      email: 'meta@example.test',
      user_metadata: { drink: 'tea', department: 'Sales' },
      app_metadata: { seats: 5 },
    }),
  });
  expect((await named('meta')).attributes).toEqual({ drink: 'tea', seats: 5 });
  expect([
    await postern.admin('GET', '/attributes/drink'),
    await postern.admin('GET', '/attributes/seats'),
  ]).toMatchObject([
    { type: 'string', userAccess: 'write' },
    { type: 'number', userAccess: 'none' },
  ]);
});

test('the export runs no formula, and the import reads it back', async () => {
  const [text, list] = [await addAttribute(), await addAttribute({ type: 'list' })];
  const [group, passing] = [await addGroup(), await addGroup()];
  const user = await postern.addUser({
    phoneNumber: '+4930123456',
    expiresAt: tomorrow(),
    attributes: { [text]: '=1+1', [list]: ['Berlin, Mitte', 'Köln'] },
  });
  await join(group, user);
  await join(passing, user, { expiresAt: tomorrow() });

  const { text: csv, headers } = await postern.owner.api(
    'GET',
    `/api/admin/exports/users?search=${user.username}`,
  );
  expect([headers.get('content-type'), csv]).toEqual([
    'text/csv; charset=utf-8',
    expect.stringContaining(`"'=1+1"`),
  ]);
  const line = csv.split('\r\n')[1];
  expect((await postern.cli(['users', 'export'])).stdout).toContain(line);
  expect((await postern.owner.request('/admin/users.csv')).text).toContain(line);

  await postern.admin('DELETE', `/users/${user.id}`);
  await importFiles(postern, { 'users.csv': csv.replace(user.id, 'anew') });
  const { phoneNumber, expiresAt, attributes, roles } = user;
  expect(await named(user.username)).toMatchObject({ phoneNumber, expiresAt, attributes, roles });
  expect((await held({ id: 'anew' })).groups).toEqual([group.name]);
});
