import { Injectable } from '@nestjs/common';
import type { Actor } from '../../access/actor.js';
import { isSelf, requireFreshSignIn } from '../../access/authority.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Database } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Events } from '../../platform/events.js';
import { UserAccessEnded } from '../user-access-ended.event.js';
import type { PasswordChange } from '../user.dto.js';
import { User } from '../user.entity.js';
import { UserRepository } from '../user.repository.js';
import { PasswordCheck } from './password-check.js';
import { hashPassword } from './passwords.js';

@Injectable()
export class PasswordsService {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly check: PasswordCheck,
    private readonly events: Events,
    private readonly audit: AuditLog,
  ) {}

  /** By its owner. The session that makes the change stays. */
  async change(
    actor: Actor,
    userId: string,
    { currentPassword, password }: PasswordChange,
  ): Promise<void> {
    const user = await this.users.get(userId);
    const attempt = { login: user.username, password: currentPassword, ip: actor.ip ?? '' };
    if (!(await this.check.matches(attempt, user.passwordHash))) {
      throw Refusal.field('currentPassword', 'currentPassword is not your password.');
    }
    await this.set(actor, userId, password, 'password_changed');
  }

  /** By an admin or the operator, who must assume that someone else had the old one. */
  reset(actor: Actor, userId: string, password: string): Promise<void> {
    return this.set(actor, userId, password, 'password_reset');
  }

  private async set(
    actor: Actor,
    userId: string,
    password: string,
    cause: 'password_changed' | 'password_reset',
  ): Promise<void> {
    if (isSelf(actor, userId)) requireFreshSignIn(actor);
    const passwordHash = await hashPassword(password);
    await this.database.transaction(async (tx) => {
      await this.users.takeCharge(tx, actor, userId);
      await tx.update(User, { id: userId }, { passwordHash });
      await this.events.emit(tx, new UserAccessEnded(actor, userId, cause));
      await this.audit.record(tx, actor, `user.${cause}`, userId);
    });
  }
}
