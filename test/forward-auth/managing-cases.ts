import { expect, test } from '@jest/globals';
import { confirm, problemAt, send } from '../console/forms.js';
import { uniqueName } from '../kit/postern.js';
import { ProxiedSite } from './proxied-site.js';

export function managingCases(postern) {
  test.each([
    ['id', 'Wiki!'],
    ['origin', 'https://wiki.test/path'],
    ['origin', 'https://*.wiki.test'],
    ['origin', 'https://user@wiki.test'],
    ['origin', 'http://wiki.test'],
    ['origin', 'javascript:alert(1)'],
    ['origin', 'https://id.example.test:8443'],
    ['requiredRoles', ['nothing']],
    ['requiredGroups', ['nothing']],
    ['requiredRegions', [999]],
    ['requiredKyc', ['nothing']],
    ['requireSecondFactor', null],
  ])('%s cannot be %j', async (field, value) => {
    const { status, body } = await postern.owner.api('POST', '/api/admin/hosts', {
      id: 'wiki',
      origin: 'https://wiki.test',
      [field]: value,
    });
    expect([status, body.errors[0].field]).toEqual([400, field]);
  });

  test('an id and an origin belong to one host, in any spelling', async () => {
    const { host } = await ProxiedSite.add(postern);
    for (const taken of [
      { id: host.id, origin: 'https://free.test' },
      { id: 'free', origin: `${host.origin.toUpperCase()}:443/` },
    ])
      expect((await postern.owner.api('POST', '/api/admin/hosts', taken)).status).toBe(409);
  });

  test('the console adds, changes and deletes one, and each is audited', async () => {
    const id = uniqueName('site');
    const path = `/admin/hosts/${id}`;
    const refused = await send(await postern.owner.open('/admin/hosts'), '/admin/hosts', {
      id,
      origin: 'wiki',
    });
    expect(problemAt(refused, 'origin')).toMatch(/^Address must be one address/);
    const added = await send(refused, '/admin/hosts', { origin: 'https://console.test' });
    expect(added.text).toContain(`/forward-auth/${id}/check`);
    const changed = await send(added, path, { requiredKyc: ['phone'] });
    expect((await postern.owner.open(`/admin/hosts?search=${id}`)).text).toContain(
      'verified phone',
    );
    await confirm(changed, `${path}/delete`);
    const { items } = await postern.admin('GET', `/audit?targetId=${id}`);
    expect(items.map(({ action }) => action)).toEqual([
      'host.deleted',
      'host.updated',
      'host.created',
    ]);
  });
}
