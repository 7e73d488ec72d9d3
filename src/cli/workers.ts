import cluster, { type Worker } from 'node:cluster';
import { setTimeout as sleep } from 'node:timers/promises';
import { OperatorError } from '../platform/errors/refusal.js';
import { messageOf } from '../platform/errors/system.error.js';
import type { Logger } from '../platform/logger.js';

const FIRST = 'POSTERN_FIRST_WORKER';
const MAX_PAUSE_MS = 5000;

export interface Ready {
  /** The link that creates the first admin, while there is none. */
  setup?: string;
}

/** What a worker tells its primary, once. */
type Report = { ready: Ready } | { failure: string };

/** Another process manager may use `node:cluster` too, and its workers are servers by themselves. */
export function isWorker(): boolean {
  return cluster.isWorker && process.env[FIRST] !== undefined;
}

/** The worker's side. It leaves standard output, and the exit status, to the primary. */
export async function runAsWorker(
  serve: (isFirst: boolean, onReady: (ready: Ready) => void) => Promise<void>,
): Promise<void> {
  const worker = cluster.worker!;
  const report = (message: Report) => new Promise((resolve) => worker.send(message, resolve));
  try {
    await serve(process.env[FIRST] === 'true', (ready) => void report({ ready }));
  } catch (error) {
    process.exitCode = 1;
    await report({ failure: messageOf(error) });
  } finally {
    worker.disconnect();
  }
}

/** The primary's side: processes that run this same command and share its port. */
export class Workers {
  private readonly running = new Map<Worker, Promise<void>>();
  private readonly stopping = new AbortController();

  constructor(private readonly logger: Logger) {}

  /** The first starts alone, so that keys and the link are made once and a mistake is told once. */
  async start(count: number): Promise<Ready> {
    const ready = await this.add(true);
    await Promise.all(Array.from({ length: count - 1 }, () => this.add(false)));
    return ready;
  }

  /** Returns once each has finished its requests. */
  async stop(): Promise<void> {
    this.stopping.abort();
    for (const worker of this.running.keys()) worker.process.kill('SIGTERM');
    await Promise.all(this.running.values());
  }

  private async add(isFirst: boolean): Promise<Ready> {
    this.stopping.signal.throwIfAborted();
    const worker = cluster.fork({ [FIRST]: String(isFirst) });
    const { pid } = worker.process;
    const ended = new Promise<string>((resolve) => {
      worker.process.once('close', (status, signal) => resolve(signal ?? `status ${status}`));
    });
    worker.on('error', (error) => this.logger.warn('Lost a worker', { cause: messageOf(error) }));
    this.running.set(
      worker,
      ended.then(() => void this.running.delete(worker)),
    );
    const report = await Promise.race([
      new Promise<Report>((resolve) => {
        worker.on('message', (message: object) => {
          if ('ready' in message || 'failure' in message) resolve(message as Report);
        });
      }),
      ended.then((how): Report => ({ failure: `A worker ended while starting (${how}).` })),
    ]);
    if ('failure' in report) throw new OperatorError('unavailable', report.failure);
    this.logger.info('A worker is ready', { pid });
    void ended.then((how) => this.replace(pid, how));
    return report.ready;
  }

  /** Goes on trying, since a worker cannot start while the database is away. */
  private async replace(pid: number | undefined, how: string): Promise<void> {
    const { signal } = this.stopping;
    let pauseMs = 100;
    // The pause also lets a signal to the whole process group reach the primary.
    while (await sleep(pauseMs, true, { signal }).catch(() => false)) {
      this.logger.warn('Replacing a worker that has ended', { pid, how });
      try {
        await this.add(false);
        return;
      } catch (error) {
        this.logger.warn('A worker did not start', { cause: messageOf(error) });
        pauseMs = Math.min(pauseMs * 4, MAX_PAUSE_MS);
      }
    }
  }
}
