import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../kit/processes.js';

/** The instructions of each stage, as `[name, rest]`. */
export function dockerStages() {
  const lines = readFileSync(join(ROOT, 'Dockerfile'), 'utf8').replaceAll('\\\n', '').split('\n');
  const stages = [];
  for (const [, name, rest] of lines.map((line) => /^([A-Z]+) (.*)/.exec(line)).filter(Boolean)) {
    if (name === 'FROM') stages.push([]);
    else stages.at(-1).push([name, rest]);
  }
  return stages;
}

/** What `.dockerignore` lets through. It must be a list of exceptions to `*`, so that no secret slips in. */
export function buildContext() {
  const [first, ...rest] = readFileSync(join(ROOT, '.dockerignore'), 'utf8').trim().split('\n');
  expect([first, rest.filter((line) => !/^![\w.-]+$/.test(line))]).toEqual(['*', []]);
  return rest.map((line) => line.slice(1));
}
