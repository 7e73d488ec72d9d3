import type { ClaimedJob } from './job.repository.js';

const POLL_MS = 500;

/**
 * Asks for jobs twice a second, and at once when one ends. It stands in for the workers of pg-boss
 * 10, the last for Node 20: each waits for its job, so a receiver that hangs would take them all.
 */
export class Dispatcher {
  private readonly running = new Map<ClaimedJob, Promise<void>>();
  private readonly loop: Promise<void>;
  private isStopping = false;
  private wake = () => {};

  /** Neither function may throw. */
  constructor(
    private readonly claim: (running: ClaimedJob[]) => Promise<ClaimedJob[]>,
    private readonly run: (job: ClaimedJob) => Promise<void>,
  ) {
    this.loop = this.dispatch();
  }

  /** Lets the running jobs finish. */
  async stop(): Promise<void> {
    this.isStopping = true;
    this.wake();
    await this.loop;
    await Promise.all(this.running.values());
  }

  private async dispatch(): Promise<void> {
    while (!this.isStopping) {
      const woken = new Promise<void>((resolve) => (this.wake = resolve));
      for (const job of await this.claim([...this.running.keys()]))
        this.running.set(job, this.finish(job));
      const timer = setTimeout(this.wake, POLL_MS);
      await woken;
      clearTimeout(timer);
    }
  }

  private async finish(job: ClaimedJob): Promise<void> {
    await this.run(job);
    this.running.delete(job);
    this.wake();
  }
}
