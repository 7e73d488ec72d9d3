export default {
  roots: ['<rootDir>/test'],
  testRegex: '\\.spec\\.ts$',
  // These have commands of their own: they need Debian's programs, or the npm registry.
  testPathIgnorePatterns: [
    '<rootDir>/test/interop/',
    '<rootDir>/test/install/',
    '<rootDir>/test/faults/',
    '<rootDir>/test/full/',
  ],
  globalSetup: './test/kit/global-setup.js',
  globalTeardown: './test/kit/global-teardown.js',
  setupFiles: ['./test/kit/property-runs.ts'],
  testSequencer: './test/kit/sequencer.js',
  testTimeout: 60_000,
  maxWorkers: Number(process.env.TEST_WORKERS ?? 2),
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  transform: { '^.+\\.ts$': './test/kit/transform.js' },
};
