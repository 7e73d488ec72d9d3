import pg from 'pg';

/** A connection that knows how long it has waited for an answer. */
export class WatchedConnection extends pg.Client {
  /** Whether its present user may wait without limit. */
  patient = false;
  /** Counted in steps, not read from a clock, so that a stall of this process is not held against the server. */
  private waitedMs: number | undefined;

  constructor(config?: pg.ClientConfig) {
    super(config);
    this.on('drain', () => (this.waitedMs = undefined));
    // The query in flight gets the error too. An event without a listener would end the process.
    this.on('error', () => {});
    const query = this.query.bind(this) as (...args: unknown[]) => unknown;
    this.query = ((...args: unknown[]) => {
      this.waitedMs = 0;
      return query(...args);
    }) as pg.Client['query'];
  }

  /** Adds a step to the wait, and returns its length. Zero while no answer is due. */
  wait(stepMs: number): number {
    return this.waitedMs === undefined ? 0 : (this.waitedMs += stepMs);
  }

  /** Closes without a goodbye, which a frozen server would never answer. */
  cut(error: Error): void {
    this.waitedMs = undefined;
    this.connection.stream.destroy(error);
  }
}
