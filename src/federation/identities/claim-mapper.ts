import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Group, GroupMember } from '../../groups/group.entity.js';
import { Role } from '../../users/roles/role.entity.js';
import { UserRole } from '../../users/roles/user-role.entity.js';
import { applies, namesOf, parseMapping } from '../providers/mapping.js';
import { Provider } from '../providers/provider.entity.js';
import { Identity } from './identity.entity.js';
import { vouchedDomain } from './account-creator.js';

type Mapped = Pick<Identity, 'mappedRoles' | 'mappedGroups'>;

/** Keeps a user's roles and groups in step with a provider's claims. What was given by hand stays. */
@Injectable()
export class ClaimMapper {
  constructor(private readonly audit: AuditLog) {}

  /** Returns what the identity has given from now on. */
  async apply(
    tx: EntityManager,
    actor: Actor,
    provider: Provider,
    identity: Identity,
  ): Promise<Mapped> {
    const { profile } = identity;
    // Many providers let people type in any address.
    const claims = {
      ...profile.extraData,
      email: vouchedDomain(provider, profile) ? profile.email : null,
    };
    const met = provider.mappings
      .map((text) => parseMapping(text)!)
      .filter((mapping) => applies(mapping, claims));
    const roles = await tx.findBy(Role, { name: In(namesOf(met, 'role')) });
    const groups = await tx.findBy(Group, { nameKey: In(namesOf(met, 'group')) });
    return this.bringTo(
      tx,
      actor,
      identity,
      roles.map(({ name }) => name),
      groups.map(({ name }) => name),
    );
  }

  /** Or a user could keep a role for good by unlinking. */
  async withdraw(tx: EntityManager, actor: Actor, identity: Identity): Promise<void> {
    await this.bringTo(tx, actor, identity, [], []);
  }

  private async bringTo(
    tx: EntityManager,
    actor: Actor,
    { userId, providerId, mappedRoles, mappedGroups }: Identity,
    roles: string[],
    groups: string[],
  ): Promise<Mapped> {
    const heldRoles = (await tx.findBy(UserRole, { holderId: userId })).map(({ role }) => role);
    const { given, ...change } = stepsTo(roles, heldRoles, mappedRoles);
    await tx.delete(UserRole, { holderId: userId, role: In(change.removed) });
    for (const role of change.added) await tx.insert(UserRole, { holderId: userId, role });
    if (change.added.length + change.removed.length > 0)
      await this.audit.record(tx, actor, 'user.roles_changed', userId, { ...change, providerId });

    const heldGroups = (
      await tx.findBy(GroupMember, { userId, groupName: In([...groups, ...mappedGroups]) })
    ).map(({ groupName }) => groupName);
    const memberships = stepsTo(groups, heldGroups, mappedGroups);
    for (const groupName of memberships.removed) {
      await tx.delete(GroupMember, { userId, groupName });
      await this.audit.record(tx, actor, 'group.member_removed', groupName, { userId, providerId });
    }
    for (const groupName of memberships.added) {
      await tx.insert(GroupMember, { userId, groupName });
      await this.audit.record(tx, actor, 'group.member_added', groupName, { userId, providerId });
    }
    return { mappedRoles: given, mappedGroups: memberships.given };
  }
}

function stepsTo(wanted: string[], held: string[], givenBefore: string[]) {
  const added = wanted.filter((name) => !held.includes(name));
  return {
    added,
    removed: givenBefore.filter((name) => held.includes(name) && !wanted.includes(name)),
    given: wanted.filter((name) => added.includes(name) || givenBefore.includes(name)),
  };
}
