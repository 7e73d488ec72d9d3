import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import type { Actor } from '../access/actor.js';
import { isSelf, requireFreshSignIn, requirePermission } from '../access/authority.js';
import { OWNER } from '../access/permissions.js';
import { AuditLog } from '../audit/audit-log.js';
import { Database } from '../platform/database/database.js';
import { Events } from '../platform/events.js';
import { foldCase } from '../platform/validation/fields.js';
import { loginKey } from './addresses.js';
import { hashNewPassword } from './passwords/new-password.js';
import { profileFieldsOf } from './profile.js';
import { RoleAssignments } from './roles/role-assignments.js';
import { UserRole } from './roles/user-role.entity.js';
import type { NewUser, UserChanges } from './user.dto.js';
import { User } from './user.entity.js';
import { UserAccessEnded, UserAddressChanged, UserPictureChanged } from './user.events.js';
import { UserRepository } from './user.repository.js';
import { keptVerifications, marked, withMark } from './verification/verifications.js';

export const DEFAULT_ROLE = 'member';

/** A login that stays keeps its key: two accounts of version 1 may differ only in Punycode. */
function keysOf({ username, email }: Pick<User, 'username' | 'email'>, before?: User) {
  const keyOf = (login: string, key?: string | null) =>
    foldCase(login) === key ? key : loginKey(login);
  return {
    usernameKey: keyOf(username, before?.usernameKey),
    emailKey: email && keyOf(email, before?.emailKey),
  };
}

/** Changes to accounts. */
@Injectable()
export class UsersService {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly assignments: RoleAssignments,
    private readonly events: Events,
    private readonly audit: AuditLog,
  ) {}

  /** `precondition` runs first in the same transaction. */
  async create(
    actor: Actor,
    input: NewUser,
    precondition?: (tx: EntityManager) => Promise<void>,
  ): Promise<User> {
    const { username, email = null, password } = input;
    const passwordHash =
      password === undefined ? null : await hashNewPassword(password, { username, email });
    return this.database.transaction(async (tx) => {
      await precondition?.(tx);
      return this.createIn(tx, actor, input, passwordHash);
    });
  }

  async createIn(
    tx: EntityManager,
    actor: Actor,
    input: Omit<NewUser, 'password'>,
    passwordHash: string | null = null,
  ): Promise<User> {
    const { username, email = null, emailVerified, roles = [DEFAULT_ROLE] } = input;
    if (roles.some((role) => role !== DEFAULT_ROLE))
      requirePermission(actor, 'roles:write', 'deed.give_roles');
    const user: User = {
      ...profileFieldsOf(input),
      ...keysOf({ username, email }),
      id: randomUUID(),
      username,
      email,
      passwordHash,
      disabled: false,
      verifications: {},
      createdAt: new Date(),
      updatedAt: new Date(),
    };
    if (emailVerified) user.verifications = withMark(actor, user, 'email');

    await this.users.claimLogins(tx, user);
    await tx.insert(User, user);
    await this.assignments.replace(tx, actor, UserRole, user.id, roles);
    await this.audit.record(tx, actor, 'user.created', user.id, { username, roles });
    return user;
  }

  update(actor: Actor, id: string, changes: UserChanges): Promise<User> {
    return this.database.transaction((tx) => this.apply(tx, actor, id, changes));
  }

  /** The user has shown that they read mail at this address, which may be a new one. */
  async confirmEmail(tx: EntityManager, actor: Actor, id: string, email: string): Promise<void> {
    let user = await this.users.lockToChange(tx, actor, id);
    if (user.email !== email) user = await this.apply(tx, actor, id, { email });
    if (user.verifications.email) return;
    await tx.update(
      User,
      { id },
      { verifications: withMark(actor, user, 'email'), updatedAt: new Date() },
    );
    await this.audit.record(tx, actor, 'user.verified', id, { mark: 'email' });
  }

  /** The user has shown that they get messages at this number, which may be a new one. */
  async confirmPhone(
    tx: EntityManager,
    actor: Actor,
    id: string,
    phoneNumber: string,
  ): Promise<void> {
    const user = await this.apply(tx, actor, id, { phoneNumber });
    await tx.update(User, { id }, { verifications: marked(user.verifications, 'phone', 'code') });
    await this.audit.record(tx, actor, 'user.verified', id, { mark: 'phone' });
  }

  private async apply(
    tx: EntityManager,
    actor: Actor,
    id: string,
    changes: UserChanges,
  ): Promise<User> {
    const before = await this.users.lockToChange(tx, actor, id);
    const user: User = { ...before, ...changes, updatedAt: new Date() };
    if (user.username !== before.username || user.email !== before.email) {
      if (isSelf(actor, id)) requireFreshSignIn(actor);
      await this.users.claimLogins(tx, user);
    }
    if (user.email !== before.email)
      await this.users.checkTakeover(tx, actor, before, 'deed.change_address');
    Object.assign(user, keysOf(user, before));
    user.verifications = keptVerifications(before, user);
    await tx.update(User, { id }, user);
    if (user.email !== before.email) await this.events.emit(tx, new UserAddressChanged(id));
    if (user.picture !== before.picture) await this.events.emit(tx, new UserPictureChanged(id));
    await this.audit.record(tx, actor, 'user.updated', id, { fields: Object.keys(changes) });
    return user;
  }

  setRoles(actor: Actor, id: string, roles: string[]): Promise<User> {
    return this.database.transaction(async (tx) => {
      const user = await this.users.lockToChange(tx, actor, id);
      const change = await this.assignments.replace(
        tx,
        actor,
        UserRole,
        id,
        roles,
        async ({ removed }) => {
          if (removed.includes(OWNER)) await this.users.refuseLastOwner(tx, user);
        },
      );
      await this.audit.record(tx, actor, 'user.roles_changed', id, change);
      return user;
    });
  }

  /** Disabling ends the user's sessions and tokens; enabling does not bring them back. */
  setDisabled(actor: Actor, id: string, disabled: boolean): Promise<User> {
    return this.database.transaction(async (tx) => {
      const user = await this.users.lockToRestrict(tx, actor, id);
      if (user.disabled === disabled) return user;
      if (!disabled) await this.users.checkTakeover(tx, actor, user, 'deed.enable');
      if (disabled) {
        await this.users.refuseLastOwner(tx, user);
        await this.events.emit(tx, new UserAccessEnded(actor, id, 'disabled'));
      }
      await tx.update(User, { id }, { disabled });
      await this.audit.record(tx, actor, disabled ? 'user.disabled' : 'user.enabled', id);
      return { ...user, disabled };
    });
  }

  remove(actor: Actor, id: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const user = await this.users.lockToChange(tx, actor, id);
      await this.users.refuseLastOwner(tx, user);
      if (isSelf(actor, id)) requireFreshSignIn(actor);
      await this.events.emit(tx, new UserAccessEnded(actor, id, 'deleted'));
      await tx.delete(User, { id });
      await this.audit.record(tx, actor, 'user.deleted', id, { username: user.username });
    });
  }
}
