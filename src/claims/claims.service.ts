import { Injectable } from '@nestjs/common';
import { DiscoveryService } from '@nestjs/core';
import { Extensions } from '../platform/extensions.js';
import { MembershipRepository } from '../users/membership.repository.js';
import type { Profile } from '../users/profile.js';
import {
  type AssignmentTable,
  holdingsOf,
  RoleAssignments,
} from '../users/roles/role-assignments.js';
import { spellRoles } from '../users/roles/role.entity.js';
import { type Claims, MEMBERSHIP_CLAIMS, PROFILE_CLAIMS } from './claim-values.js';

/** What an API needs to decide about a caller. The rest of a profile stays out of access tokens. */
const ACCESS_CLAIMS = ['name', 'roles', 'permissions', 'kyc'];

/** On a method that gives a claim's value for a user's id, from a later module's tables. */
export const ClaimSource = DiscoveryService.createDecorator<string>();

type Source = (userId: string) => Promise<unknown>;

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
    private readonly extensions: Extensions,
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
    for (const { metadata: name, target } of this.extensions.methods<string, Source>(ClaimSource)) {
      const value = wanted.includes(name) ? await target(user.id) : undefined;
      if (value !== undefined) claims[name] = value;
    }
    return claims;
  }

  /** A client that acts in its own name has roles and permissions, and nothing else. */
  async ofClient(table: AssignmentTable, clientId: string, names: string[]): Promise<Claims> {
    if (!names.some((name) => MEMBERSHIP_CLAIMS.has(name))) return {};
    const held = await this.assignments.rolesOf(table, [clientId]);
    const { roles, permissions } = holdingsOf(held);
    return pickClaims({ roles: spellRoles(roles, held, clientId), permissions }, names);
  }
}
