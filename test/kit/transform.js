import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { transform, version } from 'esbuild';

const TSCONFIG = readFileSync(new URL('../../tsconfig.json', import.meta.url), 'utf8');
const SETTINGS = `${version}${TSCONFIG}${readFileSync(new URL(import.meta.url), 'utf8')}`;
const DECORATOR = /^\s*@\w/m;

/** esbuild cannot write the types of decorated members, by which Nest injects. */
async function withTypeScript(source, fileName) {
  const { default: ts } = await import('typescript');
  const { outputText, sourceMapText } = ts.transpileModule(source, {
    fileName,
    compilerOptions: {
      ...JSON.parse(TSCONFIG).compilerOptions,
      module: 'esnext',
      moduleResolution: 'bundler',
    },
  });
  return { code: outputText, map: sourceMapText };
}

/** Strips the types for Jest. */
export default {
  getCacheKey: (source, path) =>
    createHash('sha256').update(SETTINGS).update(path).update(source).digest('hex'),
  processAsync: (source, path) =>
    DECORATOR.test(source)
      ? withTypeScript(source, path)
      : transform(source, {
          loader: 'ts',
          target: 'node20.19',
          sourcefile: path,
          sourcemap: 'both',
          tsconfigRaw: TSCONFIG,
        }),
};
