import { addressKey } from '../../../users/addresses.js';
import type { ForeignRecord, ForeignUser } from '../records.js';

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
    if (!user.attributes?.length) user.attributes = part.attributes;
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

/** One user, of the records that were kept as JSON. */
export function join(records: string[], ranks: number[]): ForeignRecord[] {
  const parts = records.map((record, index) => ({
    rank: ranks[index]!,
    user: JSON.parse(record) as ForeignUser,
  }));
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
