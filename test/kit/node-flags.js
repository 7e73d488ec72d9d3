/**
 * The tests' processes end before V8's optimising compiler and parallel collector repay their cost,
 * and nearly all that they allocate at start stays in use.
 */
export const SHORT_LIVED = [
  '--no-opt',
  '--single-threaded-gc',
  '--initial-old-space-size=256',
  '--min-semi-space-size=16',
];
