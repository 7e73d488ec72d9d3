import { requireAuthority, requirePermission } from '../../../access/authority.js';
import { isAdmin } from '../../../access/permissions.js';
import { Group, GroupRole } from '../../../groups/group.entity.js';
import { say } from '../../../platform/errors/message.js';
import { foldCase } from '../../../platform/validation/fields.js';
import type { RoleAssignments } from '../../../users/roles/role-assignments.js';
import type { ForeignGroup } from '../records.js';
import { fitGroup, FittedNames, HARMLESS, KEPT_APART, quoted } from './fitted-names.js';
import type { ImportContext } from './import-context.js';
import type { Mention, RoleStore } from './role-store.js';

/** Of the 80 characters of `org:team`, each side gets what it may need. */
const MAX_NAME = 79 - HARMLESS.length;
const MAX_ORGANISATION = 50;

/** Finds or makes the group that stands for a foreign one. None of them makes anyone an admin. */
export class GroupStore {
  private readonly known = new Map<string, string | undefined>();
  private readonly created = new Set<string>();
  /** By organisation, and under null those at the top. */
  private readonly names = new Map<string | null, FittedNames>();

  constructor(
    private readonly context: ImportContext,
    private readonly roles: RoleStore,
    private readonly assignments: RoleAssignments,
  ) {}

  async resolve(paths: string[][], mention: Mention): Promise<string[]> {
    const names = new Set<string>();
    for (const path of paths) {
      const name = path.length > 0 && (await this.find(path, mention));
      if (name) names.add(name);
    }
    return [...names];
  }

  /** A group that was here before keeps the roles that it has. */
  async define({ path, roles, place }: ForeignGroup): Promise<void> {
    const { tx, report } = this.context;
    const holderId = await this.find(path, { place });
    if (holderId === undefined || roles.length === 0) return;
    const held = (await this.assignments.of(GroupRole, [holderId], tx))(holderId);
    const missing = (await this.roles.resolve(roles, { place })).filter(
      (role) => !held.includes(role),
    );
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
  private async find(path: string[], mention: Mention): Promise<string | undefined> {
    const key = path.join('\0');
    if (this.known.has(key)) return this.known.get(key);
    const [first = '', ...rest] = path;
    const organisation = rest.length === 0 ? null : await this.find([first], mention);
    const prefix = organisation ? `${organisation}:` : '';
    const plain = organisation ? fitGroup(rest.join('.')).toLowerCase() : fitGroup(first);
    const fitted =
      organisation === undefined
        ? undefined
        : await this.choose(organisation, organisation ? rest.join('\0') : first, plain, mention);
    const name =
      fitted &&
      ((await this.take(prefix + fitted, organisation)) ??
        (await this.take(prefix + HARMLESS + fitted, organisation)));
    this.known.set(key, name);

    const note = (why: string) =>
      this.context.report.note(
        mention.place,
        `The group ${quoted(path.join('/'))} ${name ? `becomes "${name}"` : 'is left out'}${why}.`,
      );
    if (name === undefined || foldCase(name) !== foldCase(prefix + fitted))
      note(': the group of that name here holds admin permissions');
    else if (fitted?.startsWith(`${plain}-`)) note(`: ${KEPT_APART}`);
    else if (name !== path.join(':')) note('');
    return name;
  }

  /** A name within the organisation, or at the top, that is no other group's. */
  private async choose(
    organisation: string | null,
    foreign: string,
    plain: string,
    { usesOurNames }: Mention,
  ): Promise<string | undefined> {
    const names =
      this.names.get(organisation) ??
      new FittedNames(organisation ? MAX_NAME - organisation.length : MAX_ORGANISATION);
    this.names.set(organisation, names);
    for (const candidate of names.candidates(foreign, plain)) {
      const name = organisation ? `${organisation}:${candidate}` : candidate;
      const here = await this.context.tx.findOneBy(Group, { nameKey: foldCase(name) });
      if (here && usesOurNames && !this.created.has(here.name)) return candidate;
      if (here && here.name !== name) continue;
      names.claim(foreign, candidate);
      return candidate;
    }
    return undefined;
  }

  /** Undefined for a name that must not be given. */
  private async take(
    name: string,
    organisation: string | null = null,
  ): Promise<string | undefined> {
    const { tx, actor, report } = this.context;
    requirePermission(actor, 'groups:write', say('deed.import', { what: 'groups' }));
    const existing = await tx.findOneBy(Group, { nameKey: foldCase(name) });
    if (existing) {
      const holdings = await this.assignments.holdings(GroupRole, [existing.name], tx);
      if (isAdmin(holdings)) return undefined;
      requireAuthority(actor, holdings, say('deed.change_members', { name: existing.name }));
      return existing.name;
    }
    await tx.insert(Group, { name, nameKey: foldCase(name), organisation, description: null });
    this.created.add(name);
    report.created.groups++;
    return name;
  }
}
