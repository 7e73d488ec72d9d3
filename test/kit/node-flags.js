/** The tests' processes end before V8's optimising compiler and parallel collector repay their cost. */
export const SHORT_LIVED = ['--no-opt', '--single-threaded-gc'];
