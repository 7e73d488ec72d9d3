// Joins the compiled application and the libraries that it loads at start into dist/postern.cjs.
// Node reads that in under half the time of their two thousand files. The package leaves it out,
// so that whoever installs Postern gets the libraries from npm, with their updates.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { build } from 'esbuild';
import { withoutNeedlessWork } from './bundle-edits.js';

/** Native code, and what finds files beside itself. */
const APART = /^(@node-rs\/|swagger-ui-dist)/;

/** Asking esbuild would have it read the directories again for each import. */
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
    bundler.onResolve({ filter: /^\./ }, ({ path, kind, resolveDir }) => {
      const own = relative('dist', join(resolveDir, path));
      return kind === 'dynamic-import' && own.startsWith('src')
        ? { path: `./${own}`, external: true }
        : undefined;
    });
    bundler.onResolve({ filter: /^[^./#]/ }, ({ path, kind, importer }) =>
      kind === 'dynamic-import' || APART.test(path) || !isInstalled(path, importer)
        ? { external: true }
        : undefined,
    );
  },
};

/** Each module goes on seeing the place that it was compiled to. */
const keepPlaces = {
  name: 'keep places',
  setup(bundler) {
    bundler.onLoad({ filter: /\.[cm]?js$/ }, ({ path }) => {
      const placeOf = (file) => `placeOf(${JSON.stringify(relative('dist', file))})`;
      const contents = withoutNeedlessWork(path, readFileSync(path, 'utf8'))
        .replaceAll('import.meta.url', `urlOf(${placeOf(path)})`)
        .replace(/(?<!(const|let|var) |['"`.])\b__dirname\b/g, placeOf(dirname(path)));
      return { contents };
    });
  },
};

/**
 * esbuild also names each closure as it is made, which is slow. The names that matter are those of
 * classes, and `type`, by which @nestjs/swagger knows a lazy type.
 */
function withCheapNames(text) {
  const cheap = text.replace(
    /var __name=\(target,value\)=>/,
    "$&value>='a'&&value!=='type'?target:",
  );
  if (cheap === text) throw new Error("esbuild's helper for names has changed.");
  return cheap;
}

const { outputFiles } = await build({
  entryPoints: ['./dist/src/cli/program.js'],
  write: false,
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20.19',
  // From these libraries' builds as ES modules, esbuild takes only what is used.
  alias: {
    'class-validator': './node_modules/class-validator/esm2015',
    rxjs: './node_modules/rxjs/dist/esm',
  },
  // Entities, DTOs and migrations are known by their class names.
  keepNames: true,
  // V8 keeps the whole text in memory.
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: 'none',
  logLevel: 'error',
  banner: {
    js: `(function (module, require, __dirname, importLater) {
'use strict';
const placeOf = (path) => require('node:path').join(__dirname, path);
const urlOf = (path) => require('node:url').pathToFileURL(path).href;`,
  },
  footer: { js: '})' },
  plugins: [leaveOut, keepPlaces],
});

// src/cli/bundle.ts calls the function, and reads the file as one byte a character.
const code = withCheapNames(outputFiles[0].text)
  .replace(/(?<![\w$.]|filePath => )import\(/g, 'importLater(')
  .replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
writeFileSync('dist/postern.cjs', code);
