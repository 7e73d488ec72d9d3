import { requireAuthority, requirePermission } from '../../../access/authority.js';
import { isAdmin } from '../../../access/permissions.js';
import { foldCase } from '../../../platform/validation/fields.js';
import { Group, GroupRole } from '../../../users/groups/group.entity.js';
import type { RoleAssignments } from '../../../users/roles/role-assignments.js';
import type { ForeignGroup } from '../records.js';
import type { Place } from '../report.js';
import { fitGroup, FittedNames, HARMLESS, quoted } from './fitted-names.js';
import type { ImportContext } from './import-context.js';
import type { RoleStore } from './role-store.js';

/** Of the 80 characters of `org:team`, each side gets what it may need. */
const MAX_NAME = 79 - HARMLESS.length;
const MAX_ORGANISATION = 50;

/** Finds or makes the group that stands for a foreign one. None of them makes anyone an admin. */
export class GroupStore {
  private readonly known = new Map<string, string | undefined>();
  private readonly created = new Set<string>();
  private readonly organisations = new FittedNames(MAX_ORGANISATION);
  private readonly teams = new Map<string, FittedNames>();

  constructor(
    private readonly context: ImportContext,
    private readonly roles: RoleStore,
    private readonly assignments: RoleAssignments,
  ) {}

  async resolve(paths: string[][], place: Place): Promise<string[]> {
    const names = new Set<string>();
    for (const path of paths) {
      const name = path.length > 0 && (await this.find(path, place));
      if (name) names.add(name);
    }
    return [...names];
  }

  /** A group that was here before keeps the roles that it has. */
  async define({ path, roles, place }: ForeignGroup): Promise<void> {
    const { tx, report } = this.context;
    const holderId = await this.find(path, place);
    if (holderId === undefined || roles.length === 0) return;
    const held = (await this.assignments.of(GroupRole, [holderId], tx))(holderId);
    const missing = (await this.roles.resolve(roles, place)).filter((role) => !held.includes(role));
    if (missing.length === 0) return;
    if (this.created.has(holderId))
      await tx.insert(
        GroupRole,
        missing.map((role) => ({ holderId, role })),
      );
    else
      report.note(
        place,
        `The group "${holderId}" is here already, and is not given the roles ${missing.join(', ')}.`,
      );
  }

  /** Postern has two levels, so a/b/c becomes the team `a:b.c`. */
  private async find(path: string[], place: Place): Promise<string | undefined> {
    const key = path.join('\0');
    if (this.known.has(key)) return this.known.get(key);
    const [first = '', ...rest] = path;
    let name: string | undefined;
    let fitted = '';
    if (rest.length === 0) {
      fitted = this.organisations.claim(first, fitGroup(first));
      name = (await this.take(fitted)) ?? (await this.take(HARMLESS + fitted));
    } else {
      const organisation = await this.find([first], place);
      if (organisation !== undefined) {
        const names =
          this.teams.get(organisation) ?? new FittedNames(MAX_NAME - organisation.length);
        this.teams.set(organisation, names);
        const team = names.claim(rest.join('\0'), fitGroup(rest.join('.')).toLowerCase());
        fitted = `${organisation}:${team}`;
        name =
          (await this.take(fitted, organisation)) ??
          (await this.take(`${organisation}:${HARMLESS}${team}`, organisation));
      }
    }
    this.known.set(key, name);

    const shown = `The group ${quoted(path.join('/'))} ${name ? `becomes "${name}"` : 'is left out'}`;
    if (name === undefined || foldCase(name) !== foldCase(fitted))
      this.context.report.note(
        place,
        `${shown}: the group of that name here holds admin permissions.`,
      );
    else if (foldCase(name) !== foldCase(path.join(':')))
      this.context.report.note(place, `${shown}.`);
    return name;
  }

  /** Undefined for a name that must not be given. */
  private async take(
    name: string,
    organisation: string | null = null,
  ): Promise<string | undefined> {
    const { tx, actor, report } = this.context;
    requirePermission(actor, 'groups:write', 'import groups');
    const existing = await tx.findOneBy(Group, { nameKey: foldCase(name) });
    if (existing) {
      const holdings = await this.assignments.holdings(GroupRole, [existing.name], tx);
      if (isAdmin(holdings)) return undefined;
      requireAuthority(actor, holdings, `change who is in "${existing.name}"`);
      return existing.name;
    }
    await tx.insert(Group, { name, nameKey: foldCase(name), organisation, description: null });
    this.created.add(name);
    report.created.groups++;
    return name;
  }
}
