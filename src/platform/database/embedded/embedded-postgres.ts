import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { OperatorError } from '../../errors/refusal.js';
import { messageOf } from '../../errors/system.error.js';
import type { Logger } from '../../logger.js';
import { createClusterIfMissing, SUPERUSER } from './cluster.js';
import { lastLogLines, startKeeper } from './keeper.js';
import { Lease } from './lease.js';
import { removeStaleLocks, runningServer } from './postmaster.js';
import { socketAlias, type SocketAlias } from './socket-alias.js';

const POLL_MS = 25;
const WATCH_MS = 1000;
/** Long enough for recovery after a crash. */
const START_TIMEOUT_MS = 120_000;
const STOP_TIMEOUT_MS = 30_000;
const MAX_STARTS = 6;

/**
 * The PostgreSQL in the data directory. Any number of Postern processes share it: whichever
 * comes first starts it, and it stops when the last one has gone.
 */
export class EmbeddedPostgres {
  private readonly lease: Lease;
  private readonly alias: SocketAlias;
  private readonly closing = new AbortController();
  private watching: Promise<void> | undefined;

  private constructor(
    private readonly cluster: string,
    private readonly logger: Logger,
  ) {
    this.lease = new Lease(cluster);
    this.alias = socketAlias(cluster);
  }

  static async open(dataDirectory: string, logger: Logger): Promise<EmbeddedPostgres> {
    try {
      const cluster = join(dataDirectory, 'postgres');
      await createClusterIfMissing(cluster);
      const embedded = new EmbeddedPostgres(cluster, logger);
      await embedded.ensureRunning();
      embedded.watching = embedded.watch();
      return embedded;
    } catch (error) {
      throw new OperatorError(
        'unavailable',
        `The embedded PostgreSQL in ${dataDirectory} (POSTERN_DATA_DIR) did not start. ${messageOf(error)}`,
      );
    }
  }

  get connection(): pg.ClientConfig {
    return {
      host: this.alias.directory,
      port: 5432,
      user: SUPERUSER,
      database: 'postgres',
      ssl: false,
    };
  }

  /** Returns once the server has stopped, or at once when another process still uses it. */
  async close(): Promise<void> {
    this.closing.abort();
    await this.watching;
    this.lease.release();
    const deadline = Date.now() + STOP_TIMEOUT_MS;
    while (runningServer(this.cluster) && !this.lease.hasHolders() && Date.now() < deadline) {
      await sleep(POLL_MS);
    }
    this.alias.remove();
  }

  private async ensureRunning(): Promise<void> {
    const deadline = Date.now() + START_TIMEOUT_MS;
    let starts = 0;
    while (Date.now() < deadline && !this.closing.signal.aborted) {
      const accepting = await this.accepts();
      const server = runningServer(this.cluster);
      if (this.lease.hasKeeper()) {
        if (accepting) return;
      } else if (accepting && server) {
        // Its keeper was killed, and nothing else would ever stop it.
        process.kill(server, 'SIGINT');
      } else if (!server) {
        if (starts === MAX_STARTS) throw new Error(lastLogLines(this.cluster));
        removeStaleLocks(this.cluster);
        startKeeper(this.cluster, this.lease).on('error', (error) => {
          this.logger.error('Cannot start the embedded PostgreSQL', error);
        });
        // The backends of a crashed server take a moment to notice and leave.
        await sleep(200 * starts++);
      }
      await sleep(POLL_MS);
    }
    if (!this.closing.signal.aborted)
      throw new Error(`It timed out. ${lastLogLines(this.cluster)}`);
  }

  private async accepts(): Promise<boolean> {
    const client = new pg.Client({ ...this.connection, connectionTimeoutMillis: 5000 });
    client.on('error', () => {});
    try {
      await client.connect();
      await client.end();
      return true;
    } catch {
      return false;
    }
  }

  private async watch(): Promise<void> {
    const { signal } = this.closing;
    while (await sleep(WATCH_MS, true, { signal, ref: false }).catch(() => false)) {
      try {
        if (this.lease.hasKeeper()) continue;
        this.logger.warn('The embedded PostgreSQL has stopped; starting it again');
        await this.ensureRunning();
      } catch (error) {
        this.logger.error('The embedded PostgreSQL did not start again', error);
      }
    }
  }
}
