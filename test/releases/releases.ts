import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run } from '../install/installing.js';
import { eventually, ROOT } from '../kit/processes.js';

/** The commit of each release, whose data must open and whose interfaces must be served. */
export const RELEASES = ['a45b5a9'];

export const mainOf = (build) => join(build, 'dist/src/main.js');

function unpack(commit, directory) {
  const archive = join(process.env.TEST_SCRATCH, `${commit}.tar`);
  try {
    run(ROOT, 'git', 'archive', `--output=${archive}`, commit);
  } catch (cause) {
    throw new Error(
      `The release ${commit} is not in this clone. If it is shallow, run: git fetch --unshallow`,
      { cause },
    );
  }
  run(directory, 'tar', '-xf', archive);
}

/** Whether this test file is the first of the run to ask. */
function isFirst(claim) {
  try {
    mkdirSync(claim);
    return true;
  } catch (error) {
    if (error.code !== 'EEXIST') throw error;
    return false;
  }
}

/**
 * The directory of a release, built by its own script from its own lock file. With RELEASE_BUILDS
 * set, it is `$RELEASE_BUILDS/<commit>` and serves later runs too.
 */
export async function builtRelease(commit) {
  const directory = resolve(process.env.RELEASE_BUILDS || process.env.TEST_SCRATCH, commit);
  const claim = join(process.env.TEST_SCRATCH, `building-${commit}`);
  if (isFirst(claim)) {
    let result = 'failed';
    try {
      mkdirSync(directory, { recursive: true });
      if (!existsSync(mainOf(directory))) unpack(commit, directory);
      run(directory, 'node', 'scripts/ensure-built.js');
      result = 'built';
    } finally {
      writeFileSync(join(claim, result), '');
    }
  }
  const result = await eventually(() => readdirSync(claim)[0], `the build of ${commit}`, 1100);
  if (result !== 'built') throw new Error(`${commit} could not be built. Another file says why.`);
  return directory;
}
