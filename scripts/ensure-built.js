// Brings node_modules and dist up to date with the checkout, and does nothing when they are.
// It runs before any dependency exists, so it uses Node alone. Its output goes to standard
// error, which leaves standard output to the command that follows.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const STAMP = 'dist/.sources';

function run(message, command, args) {
  console.error(message);
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(`${command} ${args.join(' ')} failed. ${error?.message ?? ''}`);
    process.exit(1);
  }
}

function packagesIn(lockFile) {
  return existsSync(lockFile) ? JSON.parse(readFileSync(lockFile, 'utf8')).packages : {};
}

function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, wanted]) =>
      path === '' || wanted.optional || installed[path]?.version === wanted.version,
  );
}

function hashOfSources() {
  const files = ['src', 'migrations']
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => `${folder}/${name}`),
    )
    .filter((path) => statSync(path).isFile());
  const hash = createHash('sha256');
  const settings = [
    'tsconfig.json',
    'tsconfig.build.json',
    'nest-cli.json',
    'package.json',
    'package-lock.json',
    'scripts/bundle.js',
  ];
  for (const file of [...files.toSorted(), ...settings.filter(existsSync)]) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

if (!isInstalled()) {
  // npm passes its own flags down through the environment; these undo `--omit=dev`,
  // `--global` and `--dry-run`, under which the compiler would not be installed here.
  const flags = ['--include=dev', '--global=false', '--dry-run=false', '--ignore-scripts'];
  run('Installing dependencies…', 'npm', [
    'ci',
    ...flags,
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
  ]);
}

const sources = hashOfSources();
if (
  process.argv.includes('--force') ||
  !existsSync(STAMP) ||
  readFileSync(STAMP, 'utf8') !== sources
) {
  run('Building…', process.execPath, ['node_modules/@nestjs/cli/bin/nest.js', 'build']);
  run('Bundling…', process.execPath, ['scripts/bundle.js']);
  chmodSync('dist/src/main.js', 0o755);
  writeFileSync(STAMP, sources);
}
