import { Refusal } from '../platform/errors/refusal.js';
import type { Actor } from './actor.js';
import {
  EVERY_PERMISSION,
  type Holdings,
  holds,
  isAdmin,
  OWNER,
  type Permission,
} from './permissions.js';

/**
 * Nobody gives away, takes away or takes over more than they hold themselves.
 * `deed` completes "You cannot …".
 */
export function requireAuthority(actor: Actor, over: Holdings, deed: string): void {
  if (over.roles.includes(OWNER) && !actor.roles.includes(OWNER)) {
    throw new Refusal('forbidden', `You cannot ${deed}: only an owner can.`, {
      missing: { roles: [OWNER] },
    });
  }
  const roles = over.bareRoles?.filter((role) => !actor.roles.includes(role)) ?? [];
  if (roles.length > 0 && !holds(actor, EVERY_PERMISSION)) {
    throw new Refusal(
      'forbidden',
      `You cannot ${deed}: it takes roles that you lack (${roles.join(', ')}).`,
      { missing: { roles } },
    );
  }
  const permissions = over.permissions.filter((permission) => !holds(actor, permission));
  if (permissions.length > 0) {
    throw new Refusal(
      'forbidden',
      `You cannot ${deed}: it takes permissions that you lack (${permissions.join(', ')}).`,
      {
        missing: { permissions },
      },
    );
  }
}

/** For a permission that only some requests to a route need. */
export function requirePermission(actor: Actor, permission: Permission, deed: string): void {
  requireAuthority(actor, { roles: [], permissions: [permission] }, deed);
}

export function isSelf(actor: Actor, userId: string): boolean {
  return actor.type === 'user' && actor.id === userId;
}

export class StaleSignIn extends Refusal {}

/**
 * An admin whom a token made would outlive the token, and so would an admin's new password. So
 * giving `gift` takes a person who has just signed in, or a key that was made for it.
 */
export function requireAdminManager(actor: Actor, gift: Holdings, deed: string): void {
  const isCaller = actor.type === 'user' || actor.type === 'client';
  if (!isCaller || !isAdmin(gift) || actor.fresh || actor.managesAdmins) return;
  throw new StaleSignIn(
    'forbidden',
    `To ${deed}, sign in again at /login?again=1, or use an access key that may manage admins.`,
    { missing: { methods: ['session'] } },
  );
}

/** No app can take over an account, whatever its token's scope. */
export function requireFreshSignIn(actor: Pick<Actor, 'fresh'>): void {
  if (actor.fresh) return;
  throw new StaleSignIn(
    'forbidden',
    'This change needs a fresh sign-in in the browser; a token or key cannot make it. Sign in again at /login?again=1.',
    { missing: { methods: ['session'] } },
  );
}
