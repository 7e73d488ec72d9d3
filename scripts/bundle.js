// Joins the compiled application and the libraries that it loads at start into dist/bundle/, which
// Node reads in a third of the time of their two thousand files. No library is changed. A checkout,
// an installed package and the image all run it; `node --enable-source-maps` maps its stack traces.
import { existsSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';

/**
 * Native code, what finds files beside itself, and what Nest's mapped types load at run time: a
 * second copy would not know the decorators that the first has seen.
 */
const APART = /^(@node-rs\/|swagger-ui-dist|class-(transformer|validator))/;

function isInstalled(specifier, importer) {
  if (isBuiltin(specifier)) return true;
  const [name] = /^(@[^/]+\/)?[^/]+/.exec(specifier);
  const directories = createRequire(importer).resolve.paths(name) ?? [];
  return directories.some((directory) => existsSync(join(directory, name)));
}

/** What is loaded on first use stays so, and so does an optional library that is not installed. */
const leaveOut = {
  name: 'leave out',
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\..*\/sdk\// }, ({ path, kind }) =>
      kind === 'dynamic-import'
        ? { path: path.replace(/.*\/sdk\//, '../src/sdk/'), external: true }
        : undefined,
    );
    bundler.onResolve({ filter: /^[^./#]/ }, ({ path, kind, importer }) =>
      kind === 'dynamic-import' || APART.test(path) || !isInstalled(path, importer)
        ? { external: true }
        : undefined,
    );
  },
};

await build({
  entryPoints: ['./dist/src/cli/program.js'],
  outdir: 'dist/bundle',
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  sourcemap: true,
  sourcesContent: false,
  // Entities, DTOs and migrations are known by their class names.
  keepNames: true,
  logLevel: 'error',
  // For the libraries that are CommonJS.
  banner: {
    js: `import { createRequire as requireFrom } from 'node:module';
const require = requireFrom(import.meta.url);
const __dirname = require('node:path').dirname(require('node:url').fileURLToPath(import.meta.url));`,
  },
  plugins: [leaveOut],
});
