import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { Postern, usePostern } from '../kit/postern.js';
import { tomorrow } from './helpers.js';

const postern = usePostern();

const RULE = 'user.attributes.department == "Sales"';

async function run(server, ...args) {
  const { status, json, stderr } = await server.cli([...args, '--json']);
  expect([args.join(' '), status, stderr]).toMatchObject({ 1: 0 });
  return json;
}

test('commands build a directory, which the configuration file and a backup carry', async () => {
  const [ida, expiresAt] = [await postern.addUser({ username: 'ida' }), tomorrow()];
  writeFileSync(join(postern.directory, 'ida.json'), '{"department": "sales"}');
  for (const args of [
    [
      'attributes',
      'add',
      '--name=department',
      '--type=string',
      '--allowed-value=Sales',
      '--allowed-value=Legal',
    ],
    ['groups', 'add', '--name=Firm'],
    ['groups', 'add', '--name=Firm:sales', `--rule=${RULE}`],
    ['groups', 'update', '--name=Firm', '--new-name=Acme'],
    ['users', 'update', '--username=ida', '--attributes=ida.json', `--expires-at=${expiresAt}`],
    ['groups', 'join', '--name=Acme', '--username=ida', `--expires-at=${expiresAt}`],
    ['groups', 'add-manager', '--name=Acme', '--username=ida'],
    ['roles', 'give', '--name=guest', '--username=ida', `--expires-at=${expiresAt}`],
    ['config', 'export', 'out.yaml'],
    ['backup', 'out.backup'],
  ])
    await run(postern, ...args);
  const members = await run(postern, 'groups', 'members', '--name=Acme');
  expect(members).toMatchObject([
    {
      id: ida.id,
      sources: [
        { source: 'direct', expiresAt },
        { source: 'rule', through: 'Acme:sales' },
      ],
    },
  ]);

  const file = join(postern.directory, 'out.yaml');
  expect(parse(readFileSync(file, 'utf8'))).toMatchObject({
    attributes: [{ name: 'department', allowedValues: ['Sales', 'Legal'] }],
    groups: [{ name: 'Acme' }, { name: 'Acme:sales', rule: RULE }],
  });
  const fresh = await new Postern().prepare();
  await run(fresh, 'migrate', 'up');
  await run(fresh, 'config', 'apply', file);
  expect((await run(fresh, 'config', 'plan', file, '--prune')).changes).toEqual([]);
  writeFileSync(file, 'attributes: []\ngroups: []\n');
  await run(fresh, 'config', 'apply', file, '--prune');
  expect(await run(fresh, 'attributes', 'list')).toEqual([]);

  const restored = await new Postern().prepare();
  await run(restored, 'restore', join(postern.directory, 'out.backup'));
  expect(await run(restored, 'groups', 'members', '--name=Acme')).toEqual(members);
  expect(await run(restored, 'users', 'list')).toEqual(await run(postern, 'users', 'list'));
  expect(await restored.sql('SELECT user_id FROM group_managers')).toEqual([{ user_id: ida.id }]);
}, 120_000);
