import { type EntityManager, In } from 'typeorm';
import { Group } from '../groups/group.entity.js';
import { requireKnown } from '../platform/database/find.js';
import { foldCase } from '../platform/validation/fields.js';
import { Region } from '../users/regions/region.entity.js';
import { Role } from '../users/roles/role.entity.js';
import { Requirements } from './requirements.js';

/** The groups and roles in their stored spelling. A misspelt one would lock everyone out. */
export async function knownRequirements(
  tx: EntityManager,
  { requiredRegions, requiredGroups, requiredRoles }: Partial<Requirements>,
): Promise<Partial<Requirements>> {
  const known: Partial<Requirements> = {};
  if (requiredRegions?.length) {
    known.requiredRegions = (await tx.findBy(Region, { id: In(requiredRegions) })).map(
      ({ id }) => id,
    );
    requireKnown('requiredRegions', 'region', requiredRegions, known.requiredRegions);
  }
  if (requiredGroups?.length) {
    const keys = requiredGroups.map(foldCase);
    known.requiredGroups = (await tx.findBy(Group, { nameKey: In(keys) })).map(({ name }) => name);
    requireKnown('requiredGroups', 'group', keys, known.requiredGroups.map(foldCase));
  }
  if (requiredRoles?.length) {
    const names = requiredRoles.map(foldCase);
    known.requiredRoles = (await tx.findBy(Role, { name: In(names) })).map(({ name }) => name);
    requireKnown('requiredRoles', 'role', names, known.requiredRoles);
  }
  return known;
}
