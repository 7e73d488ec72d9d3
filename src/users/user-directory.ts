import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type FindOptionsWhere, Repository } from 'typeorm';
import { kycBitmask } from '../access/kyc.js';
import type { SearchQuery } from '../platform/paging/paging.dto.js';
import { mapPage, type Page, paginate } from '../platform/paging/paging.js';
import { withUnicodeDomain } from './addresses.js';
import { MembershipRepository } from './membership.repository.js';
import { profileFieldsOf } from './profile.js';
import { RoleAssignments } from './roles/role-assignments.js';
import { UserRole } from './roles/user-role.entity.js';
import type { MembershipsView, MemberView, UserQuery, UserView } from './user.dto.js';
import { kycOf, User } from './user.entity.js';
import { UserRepository } from './user.repository.js';

/** Reads accounts in the form that the API and the CLI show. */
@Injectable()
export class UserDirectory {
  constructor(
    @InjectRepository(User) private readonly accounts: Repository<User>,
    private readonly users: UserRepository,
    private readonly assignments: RoleAssignments,
    private readonly memberships: MembershipRepository,
  ) {}

  async get(id: string): Promise<UserView> {
    return this.show(await this.users.get(id));
  }

  async show(user: User): Promise<UserView> {
    return viewOf(user, await this.assignments.of(UserRole, [user.id]));
  }

  async membershipsOf(id: string): Promise<MembershipsView> {
    await this.users.get(id);
    const { roles, permissions, groups, regions } = await this.memberships.of(id);
    return { roles, permissions, groups, regions };
  }

  /** Names only, for those who may see a group or region. */
  async members<Member extends { userId: string }>(
    query: SearchQuery,
    table: new () => Member,
    where: FindOptionsWhere<Member>,
  ): Promise<Page<MemberView>> {
    const membership = this.accounts.manager
      .createQueryBuilder(table, 'm')
      .where(where)
      .andWhere('m.userId = u.id');
    const builder = this.accounts.createQueryBuilder('u').whereExists(membership);
    const page = await paginate(builder, query, {
      by: 'usernameKey',
      searchIn: ['usernameKey', 'name'],
    });
    return mapPage(page, ({ id, username, name }) => ({ id, username, name }));
  }

  async list(query: UserQuery): Promise<Page<UserView>> {
    const { disabled, role } = query;
    const builder = this.accounts.createQueryBuilder('u');

    if (disabled !== undefined) builder.andWhere({ disabled });
    if (role)
      builder.innerJoin(UserRole, 'r', 'r.holderId = u.id AND r.role = lower(:role)', { role });
    const search = query.search && withUnicodeDomain(query.search);
    const page = await paginate(
      builder,
      { ...query, search },
      { by: 'usernameKey', searchIn: ['usernameKey', 'emailKey', 'name'] },
    );
    const ids = page.items.map(({ id }) => id);
    const rolesOf = await this.assignments.of(UserRole, ids);
    return mapPage(page, (user) => viewOf(user, rolesOf));
  }
}

function viewOf(user: User, rolesOf: (id: string) => string[]): UserView {
  const { id, username, email, disabled, verifications, createdAt, updatedAt } = user;
  return {
    id,
    username,
    email,
    emailVerified: verifications.email !== undefined,
    ...profileFieldsOf(user),
    disabled,
    roles: rolesOf(id),
    kyc: kycBitmask(kycOf(user)),
    verifications,
    createdAt,
    updatedAt,
  };
}
