import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

function submit(page, route, fields) {
  const inputs = page.document.querySelectorAll(
    `form[action="${route}"][method=post] input:not([type=checkbox])`,
  );
  const shown = Object.fromEntries(
    inputs.map((input) => [input.getAttribute('name'), input.getAttribute('value') ?? '']),
  );
  return page.browser.open(route, { form: { ...shown, ...fields } });
}

test("a page that has been open for a while undoes nobody else's change, also after a mistake", async () => {
  const { id } = await postern.addUser();
  const route = `/admin/users/${id}`;
  const page = await postern.owner.open(route);
  await postern.admin('PATCH', `/users/${id}`, { email: 'replaced@example.test' });
  const again = await submit(page, route, { name: 'New Name', username: 'two words' });
  expect(again.status).toBe(400);
  await submit(again, route, { username: 'renamed' });
  expect(await postern.admin('GET', `/users/${id}`)).toMatchObject({
    username: 'renamed',
    name: 'New Name',
    email: 'replaced@example.test',
  });
});

test('without the permission to see users, a member is added by name but not by address', async () => {
  await postern.admin('POST', '/roles', {
    name: 'grouper',
    permissions: ['groups:read', 'groups:write'],
  });
  await postern.admin('POST', '/groups', { name: 'Club' });
  const [{ browser }, user] = [
    await postern.signedIn({ roles: ['grouper'] }),
    await postern.addUser(),
  ];
  const page = await browser.open('/admin/groups/Club');
  const add = async (login) => (await submit(page, '/admin/groups/Club/members', { login })).status;
  expect([await add(user.email), await add(user.username)]).toEqual([400, 200]);
});
