import { rmSync } from 'node:fs';

export default async function teardown() {
  await globalThis.testPostgres?.close();
  rmSync(process.env.TEST_SCRATCH, { recursive: true, force: true });
}
