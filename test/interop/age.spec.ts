import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { usePostern } from '../kit/postern.js';
import { Child, scratch } from '../kit/processes.js';
import { withPassphrase } from '../operations/passphrase.js';
import { requireProgram } from './installed.js';

const PASSPHRASE = 'café au lait, twice';

const postern = usePostern();
const cwd = scratch();

/** `age` reads a passphrase from a terminal alone, which `script` gives it. */
async function age(args: string, ...prompts: RegExp[]) {
  const command = `${requireProgram('age')} ${args}`;
  const child = new Child(requireProgram('script', 'bsdutils'), ['-qec', command, '/dev/null'], {
    cwd,
    input: null,
  });
  for (const prompt of prompts) {
    await child.printed(prompt);
    child.process.stdin.write(`${PASSPHRASE}\n`);
  }
  return (await child.ended).status;
}

test('age opens an encrypted backup, and Postern opens what age has encrypted', async () => {
  const run = (...args) => withPassphrase(postern, args, PASSPHRASE);
  await run('backup', join(cwd, 'ours.age'));
  expect(await age('--decrypt -o plain.tgz ours.age', /Enter passphrase/)).toBe(0);
  expect(execFileSync('tar', ['-tzf', 'plain.tgz'], { cwd }).toString()).toContain('manifest.json');

  expect(await age('--passphrase -o theirs.age plain.tgz', /Enter pass/, /Confirm pass/)).toBe(0);
  expect((await run('restore', join(cwd, 'theirs.age'), '--check')).stdout).toContain('is sound');
});
