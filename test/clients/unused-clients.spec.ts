import { expect, test } from '@jest/globals';
import pg from 'pg';
import { waitsForLock } from '../kit/databases.js';
import { succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';
import { useResources } from '../scopes/resource-fixture.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open' });
const { add, selfRegistered } = useResources(postern);

test('self-registered clients are swept when unused, unless they hold a grant or are blocked', async () => {
  const [idle, called, holding, blocked, admins] = [
    await selfRegistered(),
    await selfRegistered(),
    await selfRegistered(),
    await selfRegistered(),
    await add(),
  ];
  await holding.tokens(postern.owner);
  await blocked.update({ active: false });
  const ids = [idle, called, holding, blocked, admins].map(({ id }) => id);
  await postern.sql(
    `UPDATE clients SET used_at = NULL, created_at = now() - interval '91 days' WHERE id = ANY($1)`,
    [ids],
  );
  await called.introspect('anything');
  expect((await postern.cli(['maintenance', '--json'])).json.removed.unusedClients).toBe(1);
  expect((await postern.owner.api('GET', `/api/admin/clients/${idle.id}`)).status).toBe(404);
});

test('a client that is used while the sweep waits for it stays', async () => {
  const { client_id: id } = succeeded(
    await postern.request('/oauth/register', { json: { redirect_uris: ['https://a.test/'] } }),
  );
  await postern.sql(`UPDATE clients SET created_at = now() - interval '91 days' WHERE id = $1`, [
    id,
  ]);
  const use = new pg.Client(postern.env.DATABASE_URL);
  await use.connect();
  await use.query('BEGIN');
  await use.query('UPDATE clients SET used_at = now() WHERE id = $1', [id]);
  const sweep = postern.cli(['maintenance', '--json']);
  await waitsForLock(postern);
  await use.query('COMMIT');
  await use.end();
  expect((await sweep).json.removed.unusedClients).toBe(0);
  expect((await postern.admin('GET', `/clients/${id}`)).id).toBe(id);
});
