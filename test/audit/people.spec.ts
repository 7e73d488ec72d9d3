import { beforeAll, describe, expect, test } from '@jest/globals';
import { encode, succeeded } from '../kit/http.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

const page = (query) => postern.admin('GET', `/audit?${encode(query).toString()}`);
const search = async (query) => (await page(query)).items;
const actions = async (query) => (await search(query)).map(({ action }) => action);

describe('someone who has acted, been acted on and joined a group', () => {
  const ALL = ['group.member_added', 'client.created', 'user.signed_in', 'user.created'];
  let user;

  beforeAll(async () => {
    const fields = { username: 'zoe', name: 'Zoë Quill', email: 'z.q@press.test' };
    const signedIn = await postern.signedIn(fields);
    user = signedIn.user;
    const app = { name: 'Diary', redirectUris: ['https://diary.test/cb'], scopes: ['openid'] };
    succeeded(await signedIn.browser.api('POST', '/api/user/applications', app));
    await postern.admin('POST', '/groups', { name: 'Editors' });
    await postern.admin('PUT', `/groups/Editors/members/${user.id}`);
    await postern.signedIn();
  });

  test.each(['ZOE', 'zoë quill', 'Quill', 'Z.Q@press.test'])('is found as %s', async (text) => {
    expect(await actions({ search: text })).toEqual(ALL);
  });

  test('is found by id, and named on the membership', async () => {
    expect(await actions({ userId: user.id })).toEqual(ALL);
    expect(await actions({ search: user.id })).toEqual(ALL);
    expect(await search({ userId: user.id, action: 'group.*' })).toMatchObject([
      { about: [{ id: user.id, name: 'zoe' }], aboutCount: 1 },
    ]);
  });

  test('is searched together with other filters', async () => {
    expect(await actions({ userId: user.id, search: 'diary' })).toEqual(['client.created']);
    expect(await actions({ userId: user.id, search: 'quill' })).toEqual(ALL);
    expect(await actions({ search: 'quill', actorId: user.id })).toEqual(ALL.slice(1, 3));
    expect(await actions({ userId: 'nobody' })).toEqual([]);
  });

  test('has each record on one page only', async () => {
    const first = await page({ search: 'zoe', limit: 3 });
    const second = await page({ search: 'zoe', limit: 3, cursor: first.nextCursor });
    expect([...first.items, ...second.items].map(({ action }) => action)).toEqual(ALL);
    expect(second.nextCursor).toBeNull();
  });

  test('is not confused with a client or a region of the same id', async () => {
    await postern.sql(
      `INSERT INTO audit_events (action, actor_type, actor_id, target_id, details)
       VALUES ('region.updated', 'client', $1, $1, '{}')`,
      [user.id],
    );
    expect(await actions({ userId: user.id })).toEqual(ALL);
  });

  test('is found among very many of that name', async () => {
    await postern.sql(`
      INSERT INTO users
      SELECT copy.*
      FROM users, generate_series(1, 600) AS n, jsonb_populate_record(users, jsonb_build_object(
        'id', 'q' || n, 'username', 'q' || n, 'username_key', 'q' || n, 'email_key', NULL
      )) AS copy
      WHERE users.username = 'zoe'`);
    expect(await actions({ search: 'quill' })).toEqual(ALL);
  });

  test('is found by the command, which refuses a bad filter', async () => {
    const { json } = await postern.cli(['audit', 'list', '--user-id', user.id, '--json']);
    expect(json).toEqual(await page({ userId: user.id }));
    expect(await postern.cli(['audit', 'list', '--since=yesterday'])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--since'),
    });
  });
});

test.each(['li@xn--bcher-kva.test', 'li@bücher.test'])('%s finds either spelling', async (text) => {
  const { id } = await postern.addUser({ email: `${text.length}.li@xn--bcher-kva.test` });
  expect(await search({ search: `${text.length}.${text}` })).toMatchObject([{ targetId: id }]);
});

test.each(['userId=%00', 'search=%00', 'cursor=x', `userId=${'x'.repeat(256)}`])(
  'the filter %.20s is refused',
  async (query) => {
    expect((await postern.owner.api('GET', `/api/admin/audit?${query}`)).status).toBe(400);
  },
);

test('the memberships and deleted users of release 0.1 are found after the migration', async () => {
  const { id } = await postern.addUser({ name: 'Olga Veteran' });
  await postern.stop();
  for (let undone = []; !undone.some((name) => name.startsWith('AuditChanges'));)
    undone = (await postern.cli(['migrate', 'down', '--json'])).json.pending;
  await postern.sql(
    `INSERT INTO audit_events (action, actor_type, target_id, details) VALUES
       ('region.member_added', 'operator', '7', jsonb_build_object('userId', $1::text)),
       ('group.member_added', 'operator', 'Old', '{"userId": "left"}'),
       ('user.deleted', 'operator', 'left', '{"username": "leaver"}')`,
    [id],
  );
  await postern.start();

  expect(await search({ search: 'veteran' })).toMatchObject([
    { action: 'region.member_added', about: [{ id }], aboutCount: 1, changes: [] },
    { action: 'user.created', actorName: 'root' },
  ]);
  expect(await search({ search: 'leaver' })).toMatchObject([
    { action: 'user.deleted', targetName: 'leaver' },
    { action: 'group.member_added', about: [{ id: 'left', name: 'leaver' }] },
  ]);
});
