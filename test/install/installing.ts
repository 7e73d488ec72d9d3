import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { ROOT, scratch } from '../kit/processes.js';

// npm needs the developer's own settings, but not those of the `npm run` that started this test.
export const ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|command|config_(local_)?prefix)/.test(name),
  ),
);

export function run(cwd, command, ...args) {
  return execFileSync(command, args, {
    cwd,
    env: ENV,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
}

/** What a clone of the working tree would hold. */
export function freshCheckout() {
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

export async function serveInstalled(postern, specifier) {
  const project = scratch();
  writeFileSync(join(project, 'package.json'), '{}');
  run(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  await postern.prepare({ DATABASE_URL: '' }, { cwd: project });
  await postern.start([], { main: join(project, 'node_modules/.bin/postern') });
  return project;
}

export async function expectSignIn(postern) {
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
