import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, In, Repository } from 'typeorm';
import type { Actor } from '../access/actor.js';
import { requireAdminManager, requireAuthority } from '../access/authority.js';
import type { Holdings } from '../access/permissions.js';
import { AuditLog } from '../audit/audit-log.js';
import { unique } from '../platform/database/database-errors.js';
import { Database } from '../platform/database/database.js';
import { findOrRefuse } from '../platform/database/find.js';
import { say } from '../platform/errors/message.js';
import { Refusal } from '../platform/errors/refusal.js';
import type { SearchQuery } from '../platform/paging/paging.dto.js';
import { mapPage, type Page, paginate } from '../platform/paging/paging.js';
import { foldCase } from '../platform/validation/fields.js';
import { RoleAssignments } from '../users/roles/role-assignments.js';
import { UserDirectory } from '../users/user-directory.js';
import type { MemberView } from '../users/user.dto.js';
import { UserRepository } from '../users/user.repository.js';
import type { GroupChanges, GroupQuery, GroupView, NewGroup } from './group.dto.js';
import { Group, GroupMember, GroupRole } from './group.entity.js';

@Injectable()
export class GroupsService {
  constructor(
    @InjectRepository(Group) private readonly groups: Repository<Group>,
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly directory: UserDirectory,
    private readonly assignments: RoleAssignments,
    private readonly audit: AuditLog,
  ) {}

  async list(query: GroupQuery): Promise<Page<GroupView>> {
    const builder = this.groups.createQueryBuilder('g');
    if (query.organisation)
      builder.andWhere('starts_with(g.nameKey, :prefix)', {
        prefix: `${foldCase(query.organisation)}:`,
      });
    const page = await paginate(builder, query, {
      by: 'nameKey',
      searchIn: ['name', 'description'],
    });
    const names = page.items.map(({ name }) => name);
    const rolesOf = await this.assignments.of(GroupRole, names);
    return mapPage(page, (group) => viewOf(group, rolesOf(group.name)));
  }

  async get(name: string, manager = this.groups.manager): Promise<GroupView> {
    const group = await this.find(manager, name);
    return viewOf(group, (await this.assignments.of(GroupRole, [group.name], manager))(group.name));
  }

  create(actor: Actor, { name: typed, description = null }: NewGroup): Promise<GroupView> {
    return this.database.transaction(async (tx) => {
      const [first = '', team] = typed.split(':');
      const parent = team ? await tx.findOneBy(Group, { nameKey: foldCase(first) }) : null;
      if (team && !parent) throw Refusal.field('name', say('group.no_parent', { name: first }));
      const name = parent ? `${parent.name}:${team!.toLowerCase()}` : typed;
      const group = {
        name,
        nameKey: foldCase(name),
        organisation: parent?.name ?? null,
        description,
      };
      await unique(tx.insert(Group, group), 'name', say('group.exists', { name }));
      await this.audit.record(tx, actor, 'group.created', name);
      return viewOf(group, []);
    });
  }

  update(actor: Actor, name: string, changes: GroupChanges): Promise<GroupView> {
    return this.database.transaction(async (tx) => {
      const group = await this.find(tx, name);
      await tx.save(Object.assign(group, changes));
      await this.audit.record(tx, actor, 'group.updated', group.name, changes);
      return this.get(name, tx);
    });
  }

  setRoles(actor: Actor, name: string, roles: string[]): Promise<GroupView> {
    return this.database.transaction(async (tx) => {
      const group = await this.find(tx, name);
      const change = await this.assignments.replace(tx, actor, GroupRole, group.name, roles);
      await this.audit.record(tx, actor, 'group.roles_changed', group.name, change);
      return this.get(name, tx);
    });
  }

  /** An organisation goes with its teams. */
  remove(actor: Actor, name: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const group = await this.find(tx, name);
      await this.requireAuthority(tx, actor, group, await this.withTeams(tx, group));
      await tx.delete(Group, { name: group.name });
      await this.audit.record(tx, actor, 'group.deleted', group.name);
    });
  }

  async members(name: string, query: SearchQuery): Promise<Page<MemberView>> {
    const { manager } = this.groups;
    const names = await this.withTeams(manager, await this.find(manager, name));
    return this.directory.members(query, GroupMember, { groupName: In(names) });
  }

  addMember(actor: Actor, name: string, userId: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const group = await this.find(tx, name);
      const gift = await this.requireAuthority(tx, actor, group, [group.name]);
      requireAdminManager(actor, gift, say('deed.join_admin_group', { name: group.name }));
      await this.users.get(userId, tx);
      await tx.upsert(GroupMember, { userId, groupName: group.name }, ['userId', 'groupName']);
      await this.audit.record(tx, actor, 'group.member_added', group.name, { userId });
    });
  }

  /** Whoever leaves an organisation leaves its teams. */
  removeMember(actor: Actor, name: string, userId: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const group = await this.find(tx, name);
      const names = await this.withTeams(tx, group);
      await this.requireAuthority(tx, actor, group, names);
      const { affected } = await tx.delete(GroupMember, { userId, groupName: In(names) });
      if (!affected) throw new Refusal('not_found', say('not_found.member', { name: group.name }));
      await this.audit.record(tx, actor, 'group.member_removed', group.name, { userId });
    });
  }

  private find(manager: EntityManager, name: string): Promise<Group> {
    return findOrRefuse(manager, Group, { nameKey: foldCase(name) }, ['group', name]);
  }

  private async withTeams(manager: EntityManager, { name }: Group): Promise<string[]> {
    return [
      name,
      ...(await manager.findBy(Group, { organisation: name })).map((team) => team.name),
    ];
  }

  /** Membership carries roles: those of the groups named, and those of a team's organisation. */
  private async requireAuthority(
    tx: EntityManager,
    actor: Actor,
    group: Group,
    names: string[],
  ): Promise<Holdings> {
    const holders = group.organisation ? [...names, group.organisation] : names;
    const holdings = await this.assignments.holdings(GroupRole, holders, tx);
    requireAuthority(actor, holdings, say('deed.change_members', { name: group.name }));
    return holdings;
  }
}

function viewOf({ name, organisation, description }: Group, roles: string[]): GroupView {
  return { name, organisation, description, roles };
}
