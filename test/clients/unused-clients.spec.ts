import pg from 'pg';
import { waitsForLock } from '../kit/databases.js';
import { succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern({ POSTERN_CLIENT_REGISTRATION: 'open' });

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
