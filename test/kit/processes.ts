import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const MAIN = join(ROOT, 'dist/src/main.js');

/** A new directory, which the end of the run removes. */
export function scratch() {
  return mkdtempSync(join(process.env.TEST_SCRATCH, 'dir-'));
}

/** Below the range from which the system hands out ports, or a connection could take it meanwhile. */
export async function freePort() {
  const port = randomInt(12_000, 32_000);
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (error) {
    if (error.code === 'EADDRINUSE') return freePort();
    throw error;
  }
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Waits until `check` returns something true, and returns that. */
export async function eventually(check, what = 'the condition', seconds = 30) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}.`);
    await sleep(50);
  }
}

/** A child process that gets none of the developer's own settings. */
export class Child {
  stdout = '';
  stderr = '';
  running = true;

  constructor(command, args, { env = {}, input = '', ...options } = {}) {
    this.process = spawn(command, args, { ...options, env: { PATH: process.env.PATH, ...env } });
    this.process.stdout.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.process.stderr.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    this.process.stdin.on('error', () => {});
    if (input !== null) this.process.stdin.end(input);
    this.ended = once(this.process, 'close').then(([status]) => {
      this.running = false;
      return { status, stdout: this.stdout, stderr: this.stderr };
    });
  }

  /** Waits for this on standard output, and fails if the process ends first. */
  async printed(pattern, seconds = 50) {
    await eventually(() => pattern.test(this.stdout) || !this.running, `${pattern}`, seconds);
    if (!pattern.test(this.stdout))
      throw new Error(`The process ended early:\n${this.stdout}${this.stderr}`);
    return pattern.exec(this.stdout);
  }

  stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    return this.ended;
  }
}
