import { createReadStream, mkdirSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Problem } from './report.js';

const IN_MEMORY = 1000;

/** Holds a report's problems until it is printed. There may be millions, so most wait in a file. */
export class ProblemSpool {
  private recent: Problem[] = [];
  private file: number | undefined;

  /** `fallback` is a directory for when the temporary one cannot be written, as in a container. */
  constructor(private readonly fallback: string) {}

  add(problem: Problem): void {
    if (this.recent.push(problem) < IN_MEMORY) return;
    this.file ??= namelessFile(this.fallback);
    writeFileSync(this.file, this.recent.map((item) => `${JSON.stringify(item)}\n`).join(''));
    this.recent = [];
  }

  /** Can be read once. */
  async *all(): AsyncGenerator<Problem> {
    if (this.file !== undefined) {
      const input = createReadStream('', { fd: this.file, start: 0 });
      for await (const line of createInterface({ input })) yield JSON.parse(line) as Problem;
    }
    yield* this.recent;
  }
}

/** It names people, so it must not outlive the process, however that ends. */
function namelessFile(fallback: string): number {
  let directory: string;
  try {
    directory = mkdtempSync(join(tmpdir(), 'postern-import-'));
  } catch {
    mkdirSync(fallback, { recursive: true, mode: 0o700 });
    directory = mkdtempSync(join(fallback, 'import-'));
  }
  const file = openSync(join(directory, 'problems'), 'w+', 0o600);
  rmSync(directory, { recursive: true });
  return file;
}
