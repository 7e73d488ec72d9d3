import { Injectable } from '@nestjs/common';
import { OPERATOR } from '../access/actor.js';
import { AuditLog } from '../audit/audit-log.js';
import { Database } from '../platform/database/database.js';
import { Refusal } from '../platform/errors/refusal.js';
import { User } from '../users/user.entity.js';
import { FactorsService } from './factors/factors.service.js';
import { NOT_MAILED } from './links/mail-link.entity.js';
import { MailLinks } from './links/mail-links.js';

/** The operator's way back into an account, which needs neither mail nor another admin. */
@Injectable()
export class AccountRecovery {
  constructor(
    private readonly database: Database,
    private readonly factors: FactorsService,
    private readonly links: MailLinks,
    private readonly audit: AuditLog,
  ) {}

  /** Removes the second factors, and returns a link on which the user sets a new password. */
  async recover(user: User): Promise<string> {
    if (user.disabled)
      throw new Refusal('conflict', `"${user.username}" is disabled. Enable the account first.`);
    await this.factors.reset(OPERATOR, user.id);
    return this.database.transaction(async (tx) => {
      await this.audit.record(tx, OPERATOR, 'user.recovery_link_made', user.id);
      return this.links.create(tx, {
        purpose: 'reset_password',
        email: NOT_MAILED,
        user,
        returnTo: '/account',
      });
    });
  }
}
