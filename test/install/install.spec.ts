import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { Postern } from '../kit/postern.js';
import { Child, ROOT, scratch } from '../kit/processes.js';

// npm needs the developer's own settings, but not those of the `npm run` that started this test.
const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|command|config_(local_)?prefix)/.test(name),
  ),
);

let postern;

afterEach(() => postern?.stop());

function run(cwd, command, ...args) {
  return execFileSync(command, args, {
    cwd,
    env: ENV,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
}

/** What a clone of the working tree would hold. */
function freshCheckout() {
  const checkout = scratch();
  const files = run(
    ROOT,
    'git',
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
  ).split('\0');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
    cpSync(join(ROOT, file), join(checkout, file));
  return checkout;
}

async function serveInstalled(specifier) {
  const project = scratch();
  writeFileSync(join(project, 'package.json'), '{}');
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  postern = await new Postern().prepare({ DATABASE_URL: '' }, { cwd: project });
  await postern.start([], { main: join(project, 'node_modules/.bin/postern') });
  return project;
}

async function expectSignIn() {
  await postern.setUp();
  const { access_token } = await (await postern.addApp()).tokens(postern.owner);
  expect((await postern.userinfo(access_token)).body.preferred_username).toBe('root');
  for (const path of [
    '/docs',
    '/openapi.json',
    '/assets/postern.css',
    '/assets/swagger-ui-bundle.js',
    '/device/qr',
  ]) {
    expect([path, (await postern.request(path)).status]).toEqual([path, 200]);
  }
}

test('npm start serves from a fresh clone, and its tarball serves from anywhere', async () => {
  const checkout = freshCheckout();
  postern = await new Postern().prepare({ DATABASE_URL: '' }, { cwd: checkout });
  postern.server = new Child('npm', ['start'], { cwd: checkout, env: { ...ENV, ...postern.env } });
  [postern.setupLink] = await postern.server.printed(/\S+\/setup\?token=\S+/, 300);
  await expectSignIn();
  await postern.stop();
  expect(existsSync(join(checkout, 'data/postgres/postmaster.pid'))).toBe(false);

  const packed = join(scratch(), 'packed');
  mkdirSync(packed);
  run(checkout, 'npm', 'pack', '--pack-destination', packed);
  const project = await serveInstalled(join(packed, readdirSync(packed)[0]));
  await expectSignIn();
  expect(readdirSync(join(project, 'node_modules/postern/keys'))).toEqual(['README.md']);
  expect(existsSync(join(project, 'node_modules/postern/data'))).toBe(false);
});

test('an install from a git URL serves', async () => {
  const repository = freshCheckout();
  run(repository, 'git', 'init', '--quiet');
  run(repository, 'git', 'add', '--all');
  run(
    repository,
    'git',
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.test',
    'commit',
    '--quiet',
    '--message=Test',
  );
  await serveInstalled(`git+file://${repository}`);
  await expectSignIn();
});
