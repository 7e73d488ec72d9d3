import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { newDatabase } from '../kit/databases.js';
import { Postern } from '../kit/postern.js';
import { freePort, ROOT } from '../kit/processes.js';

const DIFF = { main: join(ROOT, 'scripts/migration-diff.js') };

async function migrate(postern, step) {
  const { status, json, stderr } = await postern.cli(['migrate', step, '--json']);
  expect([status, stderr]).toEqual([0, '']);
  return json;
}

test('the migrations match the entities, and drift is noticed', async () => {
  const postern = await new Postern().prepare();
  expect(await postern.cli([], DIFF)).toMatchObject({ status: 0, stdout: '' });

  await postern.sql('ALTER TABLE users DROP COLUMN nickname');
  expect(await postern.cli([], DIFF)).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('ADD "nickname"'),
  });
});

test('several migrate commands at once apply or revert each migration once', async () => {
  const postern = await new Postern().prepare();
  const { applied, pending: all } = await migrate(postern, 'status');
  expect(applied).toEqual([]);

  const ups = await Promise.all([1, 2, 3].map(() => migrate(postern, 'up')));
  expect(ups).toEqual([1, 2, 3].map(() => ({ applied: all, pending: [] })));

  await Promise.all(all.map(() => migrate(postern, 'down')));
  const tables = await postern.sql(`SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  expect(tables).toEqual([{ tablename: 'migrations' }]);
  expect(await migrate(postern, 'down')).toEqual({ applied: [], pending: all });
  expect(await migrate(postern, 'up')).toEqual({ applied: all, pending: [] });
});

test("what a provider's mapping gave in version 1 keeps that source, and the rest is direct", async () => {
  const postern = await new Postern().prepare();
  await migrate(postern, 'up');
  const input = 'correct horse battery\n';
  await postern.cli(['users', 'add', '--username=ida', '--password-stdin'], { input });
  while ((await migrate(postern, 'down')).applied.some((name) => name.startsWith('Directory')));
  await postern.sql(`
    INSERT INTO groups (name, name_key, organisation) VALUES ('Acme', 'acme', NULL), ('Acme:dev', 'acme:dev', 'Acme');
    INSERT INTO group_roles VALUES ('Acme', 'member');
    INSERT INTO group_members SELECT id, name FROM (SELECT id FROM users) u, groups;
    INSERT INTO user_roles SELECT id, 'guest' FROM users;
    INSERT INTO identities (id, provider_id, subject, user_id, profile, mapped_roles, mapped_groups, created_at, last_used_at)
    SELECT 'link', 'wallet', 'ida', id, '{}', '{guest}', '{Acme:dev}', now(), now() FROM users`);
  await migrate(postern, 'up');

  const [ida] = (await postern.cli(['groups', 'members', '--name=Acme', '--json'])).json;
  expect(ida.sources).toMatchObject([
    { source: 'direct', through: null },
    { source: 'provider:wallet', through: 'Acme:dev' },
  ]);
  expect((await postern.cli(['users', 'list', '--json'])).json[0].roleSources).toMatchObject([
    { name: 'guest', source: 'provider:wallet' },
    { name: 'member', source: 'direct', through: null },
    { name: 'member', through: 'Acme' },
    { name: 'member', through: 'Acme:dev' },
  ]);
});

test('serve refuses a schema that is behind, naming the command, unless given --migrate', async () => {
  const postern = await new Postern().prepare();
  const refusal = { status: 1, stderr: expect.stringContaining('postern migrate up') };
  expect(await postern.cli(['serve'])).toMatchObject(refusal);
  expect(await postern.sql(`SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);

  await migrate(postern, 'up');
  await migrate(postern, 'down');
  expect(await postern.cli(['serve'])).toMatchObject(refusal);
  await postern.start(['--migrate']);
  expect((await postern.request('/health/ready')).body).toEqual({ status: 'ok' });
  await postern.stop();
});

test('a schema newer than the code is refused', async () => {
  const postern = await new Postern().prepare();
  await migrate(postern, 'up');
  await postern.sql(
    `INSERT INTO migrations (timestamp, name) VALUES (9999999999999, 'Future9999999999999')`,
  );
  for (const command of [
    ['serve', '--migrate'],
    ['migrate', 'down'],
  ]) {
    expect(await postern.cli(command)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/newer.*Future/),
    });
  }
});

test('a database that is not UTF-8 is refused', async () => {
  const DATABASE_URL = await newDatabase(
    `ENCODING 'SQL_ASCII' LOCALE_PROVIDER libc LOCALE 'C' TEMPLATE template0`,
  );
  const postern = await new Postern().prepare({ DATABASE_URL });
  expect(await postern.cli(['migrate', 'up'])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('needs UTF8'),
  });
});

test('a server that cannot be reached is named without its password', async () => {
  const postern = await new Postern().prepare({
    DATABASE_URL: `postgres://me:hunter2@127.0.0.1:${await freePort()}/db`,
  });
  const { status, stderr } = await postern.cli(['serve']);
  expect(status).toBe(1);
  expect(stderr).toMatch(/DATABASE_URL.*ECONNREFUSED/);
  expect(stderr).not.toContain('hunter2');
});
