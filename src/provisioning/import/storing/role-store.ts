import { requireAuthority, requirePermission } from '../../../access/authority.js';
import { isAdmin } from '../../../access/permissions.js';
import { holdingsOf } from '../../../users/roles/role-assignments.js';
import { Role } from '../../../users/roles/role.entity.js';
import { RESERVED_ROLE } from '../../../users/roles/roles.service.js';
import { DEFAULT_ROLE } from '../../../users/users.service.js';
import type { Place } from '../report.js';
import { fitRole, FittedNames, HARMLESS, quoted } from './fitted-names.js';
import type { ImportContext } from './import-context.js';

/** Finds or makes the role that stands for a foreign one. None of them makes anyone an admin. */
export class RoleStore {
  private readonly known = new Map<string, string | undefined>();
  private readonly names = new FittedNames(64 - HARMLESS.length);

  constructor(private readonly context: ImportContext) {}

  async resolve(foreign: string[], place: Place): Promise<string[]> {
    for (const name of foreign) if (!this.known.has(name)) await this.define(name, place);
    return [...new Set(foreign.flatMap((name) => this.known.get(name) ?? []))];
  }

  async define(foreign: string, place: Place, description?: string): Promise<void> {
    if (this.known.has(foreign)) return;
    const { report } = this.context;
    const fitted = this.names.claim(foreign, fitRole(foreign));
    const name =
      (await this.take(fitted, description)) ?? (await this.take(HARMLESS + fitted, description));
    this.known.set(foreign, name);
    if (name !== fitted) {
      const outcome = name ? `becomes "${name}"` : 'is left out';
      report.note(
        place,
        `The role ${quoted(foreign)} ${outcome}: here "${fitted}" is reserved or holds admin permissions.`,
      );
    } else if (name !== foreign)
      report.note(place, `The role ${quoted(foreign)} becomes "${name}".`);
  }

  /** Undefined for a name that must not be given. */
  private async take(name: string, description = ''): Promise<string | undefined> {
    const { tx, actor, report } = this.context;
    const existing = await tx.findOneBy(Role, { name });
    const role: Role = existing ?? {
      name,
      description: description.slice(0, 300).toWellFormed().replace(/\p{C}/gu, ' ') || null,
      permissions: [],
      requireSecondFactor: false,
      builtIn: false,
    };
    // Every new user is a member, however they come.
    const isDefault = name === DEFAULT_ROLE;
    if (!isDefault && (name === RESERVED_ROLE || isAdmin(holdingsOf([role])))) return undefined;
    if (!isDefault) requirePermission(actor, 'roles:write', 'import roles');
    requireAuthority(actor, holdingsOf([role]), `give the role "${name}"`);
    if (!existing) {
      await tx.insert(Role, role);
      report.created.roles++;
    }
    return name;
  }
}
