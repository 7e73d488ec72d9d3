import { checkOptions, TEXT } from '../../connection/check-options.js';
import { createTable, POOL, type Queryable, quotedTable } from '../../connection/postgres.js';
import { LIVE, type SessionRecord } from './session-record.js';
import type { Change, Expected, SessionStorage } from './session-storage.js';
import { DEFAULT_TABLE, sessionTableSql } from './session-table.js';

export interface PostgresStorageOptions {
  pool: Queryable;
  table?: string;
}

const COLUMNS = `
  token, action, status, step, challenge, expires_at AS "expiresAt", released, state,
  app_values AS "values"`;

/** For replicas: a session begun on one can finish on another. */
export class PostgresStorage implements SessionStorage {
  readonly #pool: Queryable;
  readonly #name: string;
  readonly #table: string;

  constructor(options: PostgresStorageOptions) {
    checkOptions({ ...options, pool: options.pool ?? null }, { pool: POOL, table: TEXT });
    this.#pool = options.pool;
    this.#name = options.table ?? DEFAULT_TABLE;
    this.#table = quotedTable(this.#name);
  }

  /** For apps without migrations. Replicas may call it at the same moment. */
  createTable(): Promise<void> {
    return createTable(this.#pool, this.#name, sessionTableSql(this.#name));
  }

  async create(record: SessionRecord): Promise<void> {
    const { token, action, status, step, challenge, expiresAt, released } = record;
    const documents = [record.state, record.values].map((each) => JSON.stringify(each));
    await this.#pool.query(
      `INSERT INTO ${this.#table}
         (token, action, status, step, challenge, expires_at, released, state, app_values)
       VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)`,
      [token, action, status, step, challenge, expiresAt, released, ...documents],
    );
  }

  async read(token: string): Promise<SessionRecord | undefined> {
    const sql = `SELECT ${COLUMNS} FROM ${this.#table} WHERE token = $1`;
    return (await this.#records(sql, [token]))[0];
  }

  async update(
    token: string,
    expected: Expected,
    change: Change,
  ): Promise<SessionRecord | undefined> {
    const [record] = await this.#records(
      `UPDATE ${this.#table}
       SET status = coalesce($2, status),
           step = coalesce($3, step),
           challenge = CASE WHEN $4 THEN $5 ELSE challenge END,
           released = coalesce($6, released),
           state = coalesce($7, state),
           app_values = app_values || $8::jsonb
       WHERE token = $1
         AND ($9::text[] IS NULL OR status = ANY($9))
         AND ($10::integer IS NULL OR step = $10)
         AND (NOT $11 OR challenge IS NOT DISTINCT FROM $12)
         AND ($13::boolean IS NULL OR released = $13)
         AND ($14::timestamptz IS NULL OR expires_at > $14)
       RETURNING ${COLUMNS}`,
      [
        token,
        change.status,
        change.step,
        change.challenge !== undefined,
        change.challenge,
        change.released,
        change.state && JSON.stringify(change.state),
        JSON.stringify(change.values ?? {}),
        expected.statuses,
        expected.step,
        expected.challenge !== undefined,
        expected.challenge,
        expected.released,
        expected.expiresAfter,
      ],
    );
    return record;
  }

  overdue(action: string, time: Date, limit: number): Promise<SessionRecord[]> {
    return this.#records(
      `SELECT ${COLUMNS} FROM ${this.#table}
       WHERE action = $1 AND status = ANY($2) AND expires_at <= $3
       ORDER BY expires_at
       LIMIT $4`,
      [action, LIVE, time, limit],
    );
  }

  async purge(ended: Date, abandoned: Date): Promise<void> {
    await this.#pool.query(
      `DELETE FROM ${this.#table}
       WHERE expires_at < $1 AND (status <> ALL($3) OR expires_at < $2)`,
      [ended, abandoned, LIVE],
    );
  }

  async #records(sql: string, values: unknown[]): Promise<SessionRecord[]> {
    return (await this.#pool.query(sql, values)).rows as SessionRecord[];
  }
}
