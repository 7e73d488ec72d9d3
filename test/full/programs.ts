import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../kit/processes.js';

/** The path of one of conda-forge's programs, which `.ci/full` installs. */
export function condaProgram(name) {
  const path = join(process.env.CONDA_PROGRAMS ?? '', 'bin', name);
  if (!existsSync(path))
    throw new Error(
      `${name} is missing. Run .ci/full, or set CONDA_PROGRAMS to a prefix with test/full/conda-packages.txt.`,
    );
  return path;
}

export function answers(url) {
  return eventually(() => fetch(url, { redirect: 'manual' }).catch(() => false), url, 90);
}
