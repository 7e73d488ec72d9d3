import type { Memberships } from '../../users/membership.repository.js';
import { spellRoles } from '../../users/roles/role.entity.js';
import { kycOf } from '../../users/user.entity.js';
import type { SignedInUser } from '../sign-in/sign-in.repository.js';

/**
 * Percent-encodes UTF-8, and whatever a list, a proxy's placeholders or the trimming of a header
 * would misread. Plain names and addresses stay as they are.
 */
function encodeValue(value: string): string {
  return value.replace(/[^\w .@:+'-]|^ | $/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
}

/** Always every one of them: a proxy may keep the caller's own copy of one that is missing. */
export function identityHeaders(
  user: SignedInUser,
  { groups, roles, spellings, regions }: Memberships,
): Record<string, string> {
  const kyc = kycOf(user);
  const values = {
    'remote-subject': [user.id],
    'remote-user': [user.username],
    'remote-name': [user.name ?? ''],
    // Apps find accounts by address, and anyone can type in someone else's.
    'remote-email': [kyc.includes('email') ? (user.email ?? '') : ''],
    'remote-groups': groups,
    'remote-roles': spellRoles(roles, spellings),
    'remote-regions': regions.map(({ id }) => String(id)),
    'remote-kyc': kyc,
  };
  return Object.fromEntries(
    Object.entries(values).map(([name, list]) => [name, list.map(encodeValue).join(',')]),
  );
}
