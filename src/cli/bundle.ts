import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type * as Program from './program.js';

const BUNDLE_URL = new URL('../../postern.cjs', import.meta.url);

/** The application and its libraries in one file; see scripts/bundle.js. */
export const BUNDLE = fileURLToPath(BUNDLE_URL);

/** V8 takes compiled code only from the same version with the same flags. */
export function codeCacheFor(flags: string[]): string {
  return `${BUNDLE}.${encodeURIComponent([process.version, ...flags].join(''))}.cache`;
}

/** Code from V8's cache cannot call `import()` itself, so the bundle is handed this. */
function importForBundle(specifier: string): Promise<unknown> {
  return import(specifier.startsWith('.') ? new URL(specifier, BUNDLE_URL).href : specifier);
}

type Bundle = (
  module: { exports: object },
  require: NodeJS.Require,
  directory: string,
  importLater: typeof importForBundle,
) => void;

/** Runs the bundle, from its compiled code if there is any. V8 ignores a cache that does not fit. */
export function loadBundle(): { program: typeof Program; script: Script } {
  const cache = codeCacheFor(process.execArgv);
  const script = new Script(readFileSync(BUNDLE, 'latin1'), {
    filename: BUNDLE,
    cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
  });
  const module = { exports: {} };
  const run = script.runInThisContext() as Bundle;
  run(module, createRequire(BUNDLE), dirname(BUNDLE), importForBundle);
  return { program: module.exports as typeof Program, script };
}
