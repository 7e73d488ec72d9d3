import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../install/installing.js';
import { ROOT, scratch } from '../kit/processes.js';

/** One line for each thing that the package in this directory exports. */
export function exportsOf(directory) {
  return JSON.parse(run(directory, 'node', join(ROOT, 'test/releases/print-exports.js')));
}

/** The SDK as a build packs it, unpacked beside that build's libraries. */
export function packedSdk(build) {
  const directory = scratch();
  const tarball = run(build, 'npm', 'run', '-s', 'pack:sdk', '--', directory).trim();
  run(directory, 'tar', '-xf', tarball);
  symlinkSync(join(build, 'node_modules'), join(directory, 'node_modules'));
  return join(directory, 'package');
}
