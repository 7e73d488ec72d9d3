import type { Actor } from '../../access/actor.js';
import { isSelf, requirePermission } from '../../access/authority.js';
import type { KycMark } from '../../access/kyc.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { addressKey } from '../addresses.js';
import type { User } from '../user.entity.js';

type Verifications = User['verifications'];

/** The user's marks with one more, for which `actor` vouches. */
export function withMark(actor: Actor, user: User, mark: KycMark): Verifications {
  requirePermission(actor, 'kyc:write', 'deed.verify');
  if (mark === 'email' && user.email === null)
    throw Refusal.field('email', 'user.no_email_to_verify');
  if (mark === 'phone' && user.phoneNumber === null)
    throw Refusal.field('phoneNumber', 'user.no_phone_to_verify');
  if (mark === 'identity' && isSelf(actor, user.id))
    throw new Refusal('forbidden', 'kyc.own_review');
  return marked(user.verifications, mark, actor.id ?? actor.type);
}

export function marked(verifications: Verifications, mark: KycMark, by: string): Verifications {
  return { ...verifications, [mark]: { at: new Date().toISOString(), by } };
}

export function withoutMark(verifications: Verifications, mark: KycMark): Verifications {
  return Object.fromEntries(Object.entries(verifications).filter(([name]) => name !== mark));
}

export const IDENTITY_FIELDS = [
  'name',
  'givenName',
  'middleName',
  'familyName',
  'birthdate',
] as const;

/** A mark is for one address, number or identity, and goes when that changes. */
export function keptVerifications(before: User, after: User): Verifications {
  let kept = before.verifications;
  if (addressKey(after.email ?? '') !== addressKey(before.email ?? ''))
    kept = withoutMark(kept, 'email');
  if (after.phoneNumber !== before.phoneNumber) kept = withoutMark(kept, 'phone');
  if (IDENTITY_FIELDS.some((field) => after[field] !== before[field]))
    kept = withoutMark(kept, 'identity');
  return kept;
}
