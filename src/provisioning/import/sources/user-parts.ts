import { addressKey, loginKey } from '../../../users/addresses.js';
import type { ForeignRecord, ForeignUser } from '../records.js';
import type { PartRepository } from './part.repository.js';
import type { Records } from './source.js';

/** A part of this rank is no user by itself, and a user may have several. */
export const ADDITION = 9;

interface Part {
  rank: number;
  user: ForeignUser;
}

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

/** Joins what several records say of one user. */
export class UserParts {
  constructor(private readonly parts: PartRepository) {}

  /** Keeps the users, to be joined by their id or else by `login`. Returns the other records. */
  async keep(
    records: ForeignRecord[],
    rank: number,
    login: 'email' | 'username',
  ): Promise<ForeignRecord[]> {
    const users = records.filter((record) => record.type === 'user');
    const keyOf = (text: string | undefined) => (text === undefined ? null : JSON.stringify(text));
    // Someone who signs in at Google must not get the password of whoever gave the same address.
    const isSocial = ({ id }: ForeignUser) =>
      login === 'email' && /^(?!auth0\|).+\|/.test(id ?? '');
    const loginOf = (user: ForeignUser) =>
      isSocial(user) ? undefined : user[login] && loginKey(user[login]);
    await this.parts.add(
      users.map(({ id }) => keyOf(id)),
      users.map((user) => keyOf(loginOf(user))),
      users.map((user) => JSON.stringify(user)),
      rank,
    );
    return records.filter((record) => record.type !== 'user');
  }

  async *joined(): Records {
    for await (const groups of this.parts.groups())
      yield groups.flatMap(({ records, ranks }) =>
        join(
          records.map((record, index) => ({
            rank: ranks[index]!,
            user: JSON.parse(record) as ForeignUser,
          })),
        ),
      );
  }
}
