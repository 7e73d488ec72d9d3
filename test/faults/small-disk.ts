import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';

/** A launcher that gives a process a small disk, which only it has mounted and which ends with it. */
export function withSmallDisk(directory: string, isRoot = process.getuid() === 0): string[] {
  const script = 'mkdir -p "$0" && mount -t tmpfs -o size=256k tmpfs "$0" && exec "$@"';
  return ['unshare', isRoot ? '-m' : '-Urm', 'sh', '-c', script, directory];
}

export async function whileFull(disk: string, work: () => Promise<void>): Promise<void> {
  const filler = join(disk, 'filler');
  // A disk that was mounted in a user namespace takes files from no other account, not even root.
  const { uid, gid } = statSync(disk);
  const owner = { uid, gid, encoding: 'utf8', env: { PATH: process.env.PATH } } as const;
  const { stderr } = spawnSync('dd', ['if=/dev/zero', `of=${filler}`, 'count=1024'], owner);
  expect(stderr).toContain('No space left');
  await work().finally(() => spawnSync('rm', [filler], owner));
}
