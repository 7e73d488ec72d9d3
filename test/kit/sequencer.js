import Sequencer from '@jest/test-sequencer';

/** Short files that start many processes or a browser. */
const SLOW =
  /\/test\/(journeys\/|cli\/|platform\/(embedded-database|migrations)|console\/journey|tokens\/keys|sdk\/package|uploads\/stores|operations\/backup)/;

/**
 * Without the timings of an earlier run Jest goes by file size, and a slow file that starts last
 * leaves the other worker idle.
 */
export default class SlowFirst extends Sequencer {
  async sort(tests) {
    const sorted = await super.sort(tests);
    return sorted.toSorted((a, b) => SLOW.test(b.path) - SLOW.test(a.path));
  }
}
