import type { Client, ClientConfig, PoolClient, QueryResultRow } from 'pg';
import { DataSource, type DataSourceOptions, type QueryRunner } from 'typeorm';
import type { Database } from '../platform/database/database.js';

const BATCH = 1000;

/** No time limits, and text that means the same to every server. Local, for a pooler's sake. */
const SETTINGS = `
  SET LOCAL statement_timeout = 0;
  SET LOCAL lock_timeout = 0;
  SET LOCAL idle_in_transaction_session_timeout = 0;
  SET LOCAL row_security = off;
  SET LOCAL DateStyle = ISO;
  SET LOCAL IntervalStyle = postgres;
  SET LOCAL extra_float_digits = 3`;

/** A `snapshot` reads the database as it was at its first query. */
type Kind = 'snapshot' | 'write';

/** A transaction on a connection of its own, free of the limits that suit a request. */
export class LongTransaction {
  private cursors = 0;

  private constructor(
    readonly source: DataSource,
    readonly runner: QueryRunner,
    readonly client: PoolClient,
  ) {}

  static async run<T>(
    database: Database,
    kind: Kind,
    work: (tx: LongTransaction) => Promise<T>,
  ): Promise<T> {
    const tx = await LongTransaction.begin(database, kind);
    try {
      const result = await work(tx);
      await tx.runner.commitTransaction();
      return result;
    } finally {
      await tx.close();
    }
  }

  static async begin(database: Database, kind: Kind): Promise<LongTransaction> {
    const { options } = database.source;
    const { connectionString, host, port, user, ssl, ...more } = options.extra as ClientConfig;
    const place = connectionString
      ? { connectionString }
      : { host, port, user, ssl, database: more.database };
    const source = await new DataSource({
      ...options,
      entities: [],
      poolSize: 1,
      extra: { ...place, keepAlive: true },
    } as DataSourceOptions).initialize();
    try {
      const runner = source.createQueryRunner();
      await runner.startTransaction(kind === 'snapshot' ? 'REPEATABLE READ' : 'READ COMMITTED');
      const client = (await runner.connect()) as PoolClient;
      await client.query(SETTINGS);
      return new LongTransaction(source, runner, client);
    } catch (error) {
      await source.destroy();
      throw error;
    }
  }

  /** Rolls back, also in the middle of a COPY, where ROLLBACK would never be heard. */
  async close(): Promise<void> {
    await (this.client as unknown as Client).end();
    await this.source.destroy();
  }

  async rows<Row extends QueryResultRow>(sql: string, values: unknown[] = []): Promise<Row[]> {
    return (await this.client.query<Row>(sql, values)).rows;
  }

  /** For a result that may not fit in memory. */
  async *batches<Row extends QueryResultRow>(sql: string): AsyncIterable<Row[]> {
    const cursor = `batches_${++this.cursors}`;
    await this.rows(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${sql}`);
    for (;;) {
      const rows = await this.rows<Row>(`FETCH ${BATCH} FROM ${cursor}`);
      if (rows.length === 0) return;
      yield rows;
    }
  }

  async hasTable(name: string): Promise<boolean> {
    return (await this.rows('SELECT WHERE to_regclass($1) IS NOT NULL', [name])).length > 0;
  }
}
