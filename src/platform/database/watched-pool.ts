import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { DatabaseAway } from './database-errors.js';
import { WatchedConnection } from './watched-connection.js';

const STEP_MS = 250;

type Acquired = (
  error: Error | undefined,
  client: pg.PoolClient | undefined,
  done: (release?: Error | boolean) => void,
) => void;

/**
 * A pool that, once limited, gives up on a server that does not answer. The limit is kept here,
 * since a frozen or unreachable server enforces no `statement_timeout`. A query is not cancelled:
 * cancelling a commit that waits for its standby would show a write that a failover can lose.
 */
export class WatchedPool extends pg.Pool {
  private readonly connections = new Set<WatchedConnection>();
  private readonly inUse = new WeakSet<object>();
  private readonly patience = new AsyncLocalStorage<true>();
  private patientWorks = 0;
  private watch: NodeJS.Timeout | undefined;
  private probe: WatchedConnection | undefined;
  private away = false;

  constructor(private readonly config: pg.PoolConfig) {
    super({ ...config, Client: WatchedConnection });
    Object.assign(this.options, { onConnect: (client: WatchedConnection) => this.admit(client) });
    this.on('release', (_, client) => this.inUse.delete(client));
  }

  /** From now on, a query or a wait for a connection may take this long. */
  limitWaits(seconds: number): void {
    const limitMs = seconds * 1000;
    this.options.connectionTimeoutMillis = limitMs;
    this.watch = setInterval(() => {
      for (const connection of this.connections) {
        if (connection.wait(STEP_MS) <= limitMs || connection.patient) continue;
        connection.cut(new DatabaseAway(`PostgreSQL gave no answer in ${seconds} s.`));
        void this.suspect();
      }
      if (this.probe && this.probe.wait(STEP_MS) > limitMs)
        this.probe.cut(new DatabaseAway('PostgreSQL gave no answer.'));
    }, STEP_MS).unref();
  }

  /** The queries of `work` take as long as they need. */
  async patiently<T>(work: () => Promise<T>): Promise<T> {
    this.patientWorks++;
    try {
      return await this.patience.run(true, work);
    } finally {
      // While enabled, it slows every promise of the process.
      if (--this.patientWorks === 0) this.patience.disable();
    }
  }

  override connect(): Promise<pg.PoolClient>;
  override connect(acquired: Acquired): void;
  override connect(acquired?: Acquired): Promise<pg.PoolClient> | void {
    if (!acquired) {
      return new Promise((resolve, reject) => {
        this.connect((error, client) => (client ? resolve(client) : reject(error)));
      });
    }
    const patient = this.patience.getStore() === true;
    if (this.away && !patient) {
      acquired(new DatabaseAway('PostgreSQL is not answering.'), undefined, () => {});
      return;
    }
    super.connect((error, client, done) => {
      if (client instanceof WatchedConnection) {
        client.patient = patient;
        this.inUse.add(client);
      } else if (this.watch && error?.message.includes('connection timeout')) {
        void this.suspect();
      }
      acquired(error, client, done);
    });
  }

  /** Keeps a frozen server from holding up the end of the process. */
  limitGoodbyes(): void {
    setTimeout(() => {
      clearInterval(this.watch);
      const error = new DatabaseAway('The pool has closed.');
      for (const connection of [...this.connections, this.probe]) connection?.cut(error);
    }, 1000).unref();
  }

  private async admit(connection: WatchedConnection): Promise<void> {
    this.connections.add(connection);
    this.inUse.add(connection);
    connection.once('end', () => this.connections.delete(connection));
    // Else a query whose connection was cut would go on waiting for its lock, and they would pile up.
    // A server on Windows refuses the setting.
    await connection.query('SET client_connection_check_interval = 1000').catch(() => {});
    if (this.watch) await requirePrimary(connection);
  }

  /** One slow query proves nothing, so a new connection decides whether the server is away. */
  private async suspect(): Promise<void> {
    if (this.probe) return;
    // After a failover they lead to the old server, and each would cost a request its wait.
    for (const connection of this.connections) {
      if (!this.inUse.has(connection)) connection.cut(new DatabaseAway('It may be stale.'));
    }
    while (!this.ending && !(await this.answers())) {
      this.away = true;
      await sleep(STEP_MS, undefined, { ref: false });
    }
    this.away = false;
    this.probe = undefined;
  }

  /** A refusal is an answer too: it comes at once, so requests may as well ask for themselves. */
  private async answers(): Promise<boolean> {
    const { connectionTimeoutMillis } = this.options;
    const probe = (this.probe = new WatchedConnection({ ...this.config, connectionTimeoutMillis }));
    try {
      await probe.connect();
      await probe.query('SELECT 1');
      void probe.end();
      return true;
    } catch (error) {
      probe.cut(new DatabaseAway('The probe has failed.'));
      return error instanceof pg.DatabaseError;
    }
  }
}

/** A standby may lag, and would then vouch for a token that has been revoked. */
export async function requirePrimary(server: pg.Pool | pg.Client): Promise<void> {
  const { rows } = await server.query<{ standby: boolean }>(
    'SELECT pg_is_in_recovery() AS standby',
  );
  if (rows[0]!.standby) throw new DatabaseAway('DATABASE_URL leads to a standby.');
}
