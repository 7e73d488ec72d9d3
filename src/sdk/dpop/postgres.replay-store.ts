import { checkOptions, TEXT } from '../connection/check-options.js';
import { createTable, POOL, type Queryable, quotedTable } from '../connection/postgres.js';
import type { ReplayStore } from './replay-store.js';

export interface PostgresReplayStoreOptions {
  pool: Queryable;
  /** Default: `dpop_proofs`. */
  table?: string;
}

const DEFAULT_TABLE = 'dpop_proofs';
const SWEEP_INTERVAL = 10_000;

/** The statements that make the table, for an app's own migration. */
export function replayTableSql(table = DEFAULT_TABLE): string {
  const name = quotedTable(table);
  return `
    CREATE TABLE IF NOT EXISTS ${name} (
      id         text PRIMARY KEY,
      expires_at timestamptz NOT NULL
    );
    CREATE INDEX IF NOT EXISTS "${table.replace(/^.*\./, '')}_expires_at" ON ${name} (expires_at);`;
}

/** For replicas: a proof that one has taken is refused by all. */
export class PostgresReplayStore implements ReplayStore {
  readonly #pool: Queryable;
  readonly #name: string;
  readonly #table: string;
  #sweptAt = 0;

  constructor(options: PostgresReplayStoreOptions) {
    checkOptions({ ...options, pool: options.pool ?? null }, { pool: POOL, table: TEXT });
    this.#pool = options.pool;
    this.#name = options.table ?? DEFAULT_TABLE;
    this.#table = quotedTable(this.#name);
  }

  /** For apps without migrations. Replicas may call it at the same moment. */
  createTable(): Promise<void> {
    return createTable(this.#pool, this.#name, replayTableSql(this.#name));
  }

  async spend(id: string, seconds: number): Promise<boolean> {
    await this.#sweep();
    const { rows } = await this.#pool.query(
      `INSERT INTO ${this.#table} (id, expires_at)
       VALUES ($1, now() + make_interval(secs => $2))
       ON CONFLICT (id) DO NOTHING
       RETURNING id`,
      [id, seconds],
    );
    return rows.length === 1;
  }

  /** Rows that another replica is deleting are skipped, so that two sweeps never deadlock. */
  async #sweep(): Promise<void> {
    if (Math.abs(Date.now() - this.#sweptAt) < SWEEP_INTERVAL) return;
    this.#sweptAt = Date.now();
    await this.#pool.query(
      `DELETE FROM ${this.#table}
       WHERE id IN (SELECT id FROM ${this.#table} WHERE expires_at < now() FOR UPDATE SKIP LOCKED)`,
    );
  }
}
