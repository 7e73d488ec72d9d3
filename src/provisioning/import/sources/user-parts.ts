import type { EntityManager } from 'typeorm';
import { addressKey, loginKey } from '../../../users/addresses.js';
import type { ForeignRecord, ForeignUser } from '../records.js';
import type { Records } from './source.js';

/** A part of this rank is no user by itself, and a user may have several. */
export const ADDITION = 9;

interface Part {
  rank: number;
  user: ForeignUser;
}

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

/** The first part that knows something is believed. */
function merge([first, ...rest]: ForeignUser[]): ForeignUser {
  const user = { ...first! };
  for (const part of rest) {
    user.id ??= part.id;
    user.username ??= part.username;
    user.email ??= part.email;
    user.createdAt ??= part.createdAt;
    if (!user.password || 'problem' in user.password)
      user.password = part.password ?? user.password;
    if (addressKey(part.email ?? '') === addressKey(user.email ?? ''))
      user.emailVerified ??= part.emailVerified;
    if (user.profile.phoneNumber === undefined) user.phoneVerified = part.phoneVerified;
    user.disabled ||= part.disabled;
    user.profile = { ...part.profile, ...user.profile };
    user.totp.push(...part.totp);
    user.roles.push(...part.roles);
    user.groups.push(...part.groups);
    user.warnings.push(...part.warnings);
  }
  return user;
}

function join(parts: Part[]): ForeignRecord[] {
  if (parts[0]!.rank === ADDITION) {
    const reason = 'It belongs to a user who is not in these files.';
    return parts.map(({ user: { place, username } }) => ({
      type: 'skipped',
      of: 'users',
      place,
      name: username,
      reason,
    }));
  }
  // A second part of one kind goes on by itself, to be found a duplicate.
  const isRepeat = ({ rank }: Part, index: number) =>
    rank !== ADDITION && parts[index - 1]?.rank === rank;
  const joined = merge(
    parts.filter((part, index) => !isRepeat(part, index)).map(({ user }) => user),
  );
  return [joined, ...parts.filter(isRepeat).map(({ user }) => user)];
}

/** Joins what several records say of one user. PostgreSQL holds them meanwhile, however many they are. */
export class UserParts {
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

  async *joined(): Records {
    if (!this.hasTable) return;
    await this.tx.query(GROUP);
    for (;;) {
      const groups = await this.tx.query<{ records: string[]; ranks: number[] }[]>(
        'FETCH 500 FROM import_users',
      );
      if (groups.length === 0) break;
      yield groups.flatMap(({ records, ranks }) =>
        join(
          records.map((record, index) => ({
            rank: ranks[index]!,
            user: JSON.parse(record) as ForeignUser,
          })),
        ),
      );
    }
    await this.tx.query('CLOSE import_users; DROP TABLE import_parts');
    this.hasTable = false;
  }
}
