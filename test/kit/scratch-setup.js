import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** One directory for all that a run writes, which its end removes. */
export default function makeScratch() {
  globalThis.testScratch ??= mkdtempSync(join(tmpdir(), 'postern-test-'));
  process.env.TEST_SCRATCH = globalThis.testScratch;
}
