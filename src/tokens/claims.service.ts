import { Injectable } from '@nestjs/common';
import { ClientRole } from '../clients/client.entity.js';
import {
  type Claims,
  DID_CLAIM,
  MEMBERSHIP_CLAIMS,
  PROFILE_CLAIMS,
} from '../clients/scopes/claims.js';
import { Database, Statement } from '../platform/database/database.js';
import { MembershipRepository } from '../users/membership.repository.js';
import type { Profile } from '../users/profile.js';
import { holdingsOf, RoleAssignments } from '../users/roles/role-assignments.js';
import { spellRoles } from '../users/roles/role.entity.js';

/** What an API needs to decide about a caller. The rest of a profile stays out of access tokens. */
const ACCESS_CLAIMS = ['name', 'roles', 'permissions', 'kyc'];

/** The one linked first, so that linking another does not change what apps know. */
const FIRST_WALLET = new Statement<{ did: string }>(`
  SELECT profile #>> '{extraData,did}' AS did
    FROM identities
   WHERE user_id = $1 AND provider_id = 'wallet'
   ORDER BY created_at LIMIT 1`);

export function accessClaimsAmong(released: ReadonlySet<string>): string[] {
  return ACCESS_CLAIMS.filter((name) => released.has(name));
}

export function pickClaims(claims: Claims, names: Iterable<string>): Claims {
  return Object.fromEntries(
    [...names].filter((name) => name in claims).map((name) => [name, claims[name]]),
  );
}

/** Gives claims their values. */
@Injectable()
export class ClaimsService {
  constructor(
    private readonly database: Database,
    private readonly memberships: MembershipRepository,
    private readonly assignments: RoleAssignments,
  ) {}

  async ofUser(user: Profile, clientId: string, names: Iterable<string>): Promise<Claims> {
    const wanted = [...names];
    const memberships = wanted.some((name) => MEMBERSHIP_CLAIMS.has(name))
      ? await this.memberships.of(user.id)
      : undefined;
    const claims: Claims = {};
    for (const name of wanted) {
      const value =
        PROFILE_CLAIMS.get(name)?.(user) ??
        (memberships && MEMBERSHIP_CLAIMS.get(name)?.(memberships, clientId));
      if (value !== undefined) claims[name] = value;
    }
    const [wallet] = wanted.includes(DID_CLAIM)
      ? await this.database.run(FIRST_WALLET, [user.id])
      : [];
    return Object.assign(claims, wallet);
  }

  /** A client that acts in its own name has roles and permissions, and nothing else. */
  async ofClient(clientId: string, names: string[]): Promise<Claims> {
    if (!names.some((name) => MEMBERSHIP_CLAIMS.has(name))) return {};
    const held = await this.assignments.rolesOf(ClientRole, [clientId]);
    const { roles, permissions } = holdingsOf(held);
    return pickClaims({ roles: spellRoles(roles, held, clientId), permissions }, names);
  }
}
