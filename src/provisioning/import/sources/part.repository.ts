import type { EntityManager } from 'typeorm';

// The record is text, since JSON may hold what jsonb cannot.
const CREATE = `
  CREATE TEMPORARY TABLE import_parts (
    seq bigint GENERATED ALWAYS AS IDENTITY, id text, login text, rank int, record text
  ) ON COMMIT DROP`;
const INSERT = `
  INSERT INTO import_parts (id, login, rank, record)
  SELECT id, login, $4, record FROM unnest($1::text[], $2::text[], $3::text[]) AS p (id, login, record)`;
// A part without an id joins the one id that has its login.
const GROUP = `
  DECLARE import_users NO SCROLL CURSOR FOR
  SELECT array_agg(record ORDER BY rank, seq) AS records, array_agg(rank ORDER BY rank, seq) AS ranks
  FROM (SELECT seq, rank, record,
               coalesce(id, CASE WHEN login IS NOT NULL AND min(id) OVER same = max(id) OVER same
                                 THEN min(id) OVER same END, 'login ' || login, seq::text) AS key
        FROM import_parts
        WINDOW same AS (PARTITION BY login)) parts
  GROUP BY key
  ORDER BY min(seq)`;

type Group = { records: string[]; ranks: number[] };

/** A temporary table for the parts of users, however many they are. */
export class PartRepository {
  private hasTable = false;

  constructor(private readonly tx: EntityManager) {}

  async add(ids: (string | null)[], logins: (string | null)[], records: string[], rank: number) {
    if (!this.hasTable) await this.tx.query(CREATE);
    this.hasTable = true;
    await this.tx.query(INSERT, [ids, logins, records, rank]);
  }

  /** Each user's parts, after which the table is gone. */
  async *groups(): AsyncIterable<Group[]> {
    if (!this.hasTable) return;
    await this.tx.query(GROUP);
    const next = () => this.tx.query<Group[]>('FETCH 500 FROM import_users');
    for (let groups = await next(); groups.length > 0; groups = await next()) yield groups;
    await this.tx.query('CLOSE import_users; DROP TABLE import_parts');
    this.hasTable = false;
  }
}
