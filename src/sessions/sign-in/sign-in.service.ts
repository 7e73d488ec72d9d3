import { Injectable } from '@nestjs/common';
import { visitor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Database } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { type PasswordAttempt, PasswordCheck } from '../../users/passwords/password-check.js';
import type { User } from '../../users/user.entity.js';
import { UserRepository } from '../../users/user.repository.js';

@Injectable()
export class SignInService {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly passwords: PasswordCheck,
    private readonly audit: AuditLog,
  ) {}

  /** A wrong password and an unknown name take the same steps and get the same answer. */
  async withPassword(attempt: PasswordAttempt): Promise<User> {
    if (attempt.login.trim() === '')
      throw Refusal.field('username', 'Enter your user name or e-mail address.');
    if (attempt.password === '') throw Refusal.field('password', 'Enter your password.');

    const user = await this.users.findByLogin(attempt.login);
    const matches = await this.passwords.matches(attempt, user?.passwordHash);
    if (user && matches && !user.disabled) return user;

    // An unknown name is not recorded: it is often a password typed into the wrong field.
    const reason = !user ? 'unknown_user' : matches ? 'disabled' : 'wrong_password';
    await this.database.transaction((tx) =>
      this.audit.record(tx, visitor(attempt.ip), 'user.sign_in_failed', user?.id ?? '', { reason }),
    );
    if (matches)
      throw new Refusal(
        'forbidden',
        'This account is disabled. Ask an administrator to enable it.',
      );
    throw new Refusal('invalid', 'The user name or password is wrong.');
  }
}
