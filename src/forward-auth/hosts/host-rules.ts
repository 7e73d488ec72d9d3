import { type EntityManager, In } from 'typeorm';
import { Issuer } from '../../platform/config/issuer.js';
import { requireKnown } from '../../platform/database/find.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { foldCase } from '../../platform/validation/fields.js';
import { Group } from '../../users/groups/group.entity.js';
import { Region } from '../../users/regions/region.entity.js';
import { Role } from '../../users/roles/role.entity.js';
import { HostChanges } from './host.dto.js';
import { ProtectedHost } from './protected-host.entity.js';

/** The origin as a browser writes it, once it is known to be free for this host. */
export async function claimOrigin(
  tx: EntityManager,
  issuer: Issuer,
  id: string,
  typed: string,
): Promise<string> {
  const { origin, hostname } = new URL(typed);
  // Browsers keep cookies by host name, whatever the port.
  if (hostname === new URL(issuer.origin).hostname)
    throw Refusal.field(
      'origin',
      `origin must not be on ${hostname}, where the app would receive Postern's own cookies.`,
    );
  const holder = await tx.findOneBy(ProtectedHost, { origin });
  if (holder && holder.id !== id)
    throw Refusal.field(
      'origin',
      `origin ${origin} already belongs to the host "${holder.id}".`,
      'conflict',
    );
  return origin;
}

/** The roles and groups of `rules` in their stored spelling. A misspelt one would lock everyone out. */
export async function knownRules(tx: EntityManager, rules: HostChanges): Promise<HostChanges> {
  const { requiredRegions: regionIds = [], requiredRoles, requiredGroups } = rules;
  const [roleKeys, groupKeys] = [
    requiredRoles?.map(foldCase) ?? [],
    requiredGroups?.map(foldCase) ?? [],
  ];
  const roles = (await tx.findBy(Role, { name: In(roleKeys) })).map(({ name }) => name);
  const groups = (await tx.findBy(Group, { nameKey: In(groupKeys) })).map(({ name }) => name);
  const regions = (await tx.findBy(Region, { id: In(regionIds) })).map(({ id }) => id);
  requireKnown('requiredRoles', 'role', roleKeys, roles);
  requireKnown('requiredGroups', 'group', groupKeys, groups.map(foldCase));
  requireKnown('requiredRegions', 'region', regionIds, regions);
  return {
    ...(requiredRoles && { requiredRoles: roles.toSorted() }),
    ...(requiredGroups && { requiredGroups: groups.toSorted() }),
  };
}
