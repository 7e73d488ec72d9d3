import { expect, test } from '@jest/globals';
import { encode } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

const search = async (query) =>
  (await postern.admin('GET', `/audit?${encode(query).toString()}`)).items;

test('someone who was renamed and then deleted is found by every name and address', async () => {
  const first = { username: 'anna', name: 'Anna Birch', email: 'a@first.test' };
  const second = { username: 'hanna', name: 'Hanna Cedar', email: 'h@second.test' };
  const { user } = await postern.signedIn(first);
  await postern.admin('POST', '/groups', { name: 'Choir' });
  await postern.admin('PUT', `/groups/Choir/members/${user.id}`);
  await postern.admin('PATCH', `/users/${user.id}`, second);
  await postern.admin('DELETE', `/users/${user.id}`);

  const all = await search({ userId: user.id });
  expect(all.map(({ action }) => action)).toEqual(
    expect.arrayContaining(['user.deleted', 'group.member_added', 'user.signed_in']),
  );
  for (const text of [...Object.values(first), ...Object.values(second)])
    expect(await search({ search: text })).toEqual(all);
});

test('a user’s personal values go with the account, and who they were stays', async () => {
  const { id } = await postern.addUser({ birthdate: '1971-02-03' });
  const bystander = await postern.addUser({ birthdate: '1980-04-05' });
  await postern.admin('PATCH', `/users/${id}`, { name: 'Ida', address: { locality: 'Ystad' } });
  const changes = async () => (await search({ userId: id, action: 'user.updated' }))[0].changes;
  const named = { field: 'name', before: null, after: 'Ida' };
  expect(await changes()).toEqual([
    named,
    { field: 'address.locality', before: null, after: 'Ystad' },
  ]);

  await postern.admin('DELETE', `/users/${id}`);
  expect(await changes()).toEqual([named, { field: 'address.locality', withheld: 'erased' }]);
  const stored = JSON.stringify(await postern.sql('SELECT e::text FROM audit_events e'));
  expect(stored).not.toMatch(/1971-02-03|Ystad/);
  expect(stored).toContain(bystander.birthdate);
});

test('someone who deletes their own account is named as the actor', async () => {
  const { user, browser } = await postern.signedIn();
  await (await browser.open('/account/delete')).submit({ confirm: user.username });
  expect(await search({ userId: user.id, action: 'user.deleted' })).toMatchObject([
    { actorName: user.username, targetName: user.username },
  ]);
});
