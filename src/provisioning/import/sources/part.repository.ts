import type { EntityManager } from 'typeorm';
import { loginKey } from '../../../users/addresses.js';
import type { ForeignRecord, ForeignUser } from '../records.js';
import { join } from './user-parts.js';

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

/** Joins what several records say of one user. PostgreSQL holds them meanwhile, however many they are. */
export class PartRepository {
  private hasTable = false;

  constructor(private readonly tx: EntityManager) {}

  /** Keeps the users, to be joined by their id or else by `login`. Returns the other records. */
  async keep(
    records: ForeignRecord[],
    rank: number,
    login: 'email' | 'username',
  ): Promise<ForeignRecord[]> {
    if (!this.hasTable) await this.tx.query(CREATE);
    this.hasTable = true;
    const users = records.filter((record) => record.type === 'user');
    const keyOf = (text: string | undefined) => (text === undefined ? null : JSON.stringify(text));
    // Someone who signs in at Google must not get the password of whoever gave the same address.
    const isSocial = ({ id }: ForeignUser) =>
      login === 'email' && /^(?!auth0\|).+\|/.test(id ?? '');
    const loginOf = (user: ForeignUser) =>
      isSocial(user) ? undefined : user[login] && loginKey(user[login]);
    await this.tx.query(INSERT, [
      users.map(({ id }) => keyOf(id)),
      users.map((user) => keyOf(loginOf(user))),
      users.map((user) => JSON.stringify(user)),
      rank,
    ]);
    return records.filter((record) => record.type !== 'user');
  }

  async *joined(): AsyncGenerator<ForeignRecord[]> {
    if (!this.hasTable) return;
    await this.tx.query(GROUP);
    for (;;) {
      const groups = await this.tx.query<{ records: string[]; ranks: number[] }[]>(
        'FETCH 500 FROM import_users',
      );
      if (groups.length === 0) break;
      yield groups.flatMap(({ records, ranks }) => join(records, ranks));
    }
    await this.tx.query('CLOSE import_users; DROP TABLE import_parts');
    this.hasTable = false;
  }
}
