import { execFileSync } from 'node:child_process';

export default async function teardown() {
  await globalThis.testPostgres?.close();
  // Node's own removal is slow for the tens of thousands of files of the databases and installs.
  if (globalThis.testScratch) execFileSync('rm', ['-rf', globalThis.testScratch]);
}
