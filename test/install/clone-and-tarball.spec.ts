import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { Postern } from '../kit/postern.js';
import { Child, scratch } from '../kit/processes.js';
import { ENV, expectSignIn, freshCheckout, run, serveInstalled } from './installing.js';

const postern = new Postern();

afterEach(() => postern.stop());

test('npm start serves from a fresh clone, and its tarball serves from anywhere', async () => {
  const checkout = freshCheckout();
  await postern.prepare({ DATABASE_URL: '' }, { cwd: checkout });
  postern.server = new Child('npm', ['start'], { cwd: checkout, env: { ...ENV, ...postern.env } });
  [postern.setupLink] = await postern.server.printed(/\S+\/setup\?token=\S+/, 300);
  await expectSignIn(postern);
  await postern.stop();
  expect(existsSync(join(checkout, 'data/postgres/postmaster.pid'))).toBe(false);

  const packed = join(scratch(), 'packed');
  mkdirSync(packed);
  run(checkout, 'npm', 'pack', '--pack-destination', packed);
  const project = await serveInstalled(postern, join(packed, readdirSync(packed)[0]));
  await expectSignIn(postern);
  expect(readdirSync(join(project, 'node_modules/postern/keys'))).toEqual(['README.md']);
  expect(existsSync(join(project, 'node_modules/postern/data'))).toBe(false);
});
