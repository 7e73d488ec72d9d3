import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { findChromium } from '../kit/chromium.js';

export const PYTHON = '/usr/bin/python3';

function missing(what, debianPackage) {
  return new Error(`${what} is missing. Install the Debian package ${debianPackage}.`);
}

export function requireFile(path, debianPackage) {
  if (!existsSync(path)) throw missing(path, debianPackage);
  return path;
}

/** Looks in /usr/sbin too, which an ordinary user's PATH leaves out. */
export function requireProgram(name, debianPackage = name) {
  const path = [...process.env.PATH.split(delimiter), '/usr/sbin']
    .map((directory) => join(directory, name))
    .find((candidate) => existsSync(candidate));
  if (!path) throw missing(name, debianPackage);
  return path;
}

export function requirePythonModule(name, debianPackage) {
  if (spawnSync(PYTHON, ['-I', '-c', `import ${name}`]).status !== 0)
    throw missing(`The module ${name} of ${PYTHON}`, debianPackage);
}

/** The kit skips tests that have no browser. Here a skipped client would pass for a working one. */
export function requireChromium() {
  const path = findChromium();
  if (!path) throw missing('Chromium', 'chromium-headless-shell');
  return path;
}
