import { existsSync } from 'node:fs';

/** The folder of Postern's package.json, whether this runs from the bundle or by itself. */
export const PACKAGE_ROOT = (function find(folder: URL): URL {
  return existsSync(new URL('package.json', folder)) ? folder : find(new URL('..', folder));
})(new URL('.', import.meta.url));
