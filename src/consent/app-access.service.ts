import { Injectable } from '@nestjs/common';
import type { Actor } from '../access/actor.js';
import { AuditLog } from '../audit/audit-log.js';
import { Database } from '../platform/database/database.js';
import { Refusal } from '../platform/errors/refusal.js';
import type { Page } from '../platform/paging/paging.js';
import { UserRepository } from '../users/user.repository.js';
import type { ConsentQuery, ConsentView } from './consent.dto.js';
import { ConsentRepository } from './consent.repository.js';

/** Which apps have access to which accounts, and taking that access back. */
@Injectable()
export class AppAccessService {
  constructor(
    private readonly consents: ConsentRepository,
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly audit: AuditLog,
  ) {}

  list(query: ConsentQuery): Promise<Page<ConsentView>> {
    return this.consents.list(query);
  }

  /** Forgets the remembered choice, and ends the app's tokens for this user. */
  withdraw(actor: Actor, userId: string, clientId: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      await this.users.lockToRestrict(tx, actor, userId);
      if (!(await this.consents.withdraw(tx, userId, clientId)))
        throw Refusal.notFound('consent', clientId);
      await this.audit.record(tx, actor, 'user.consent_withdrawn', userId, { clientId });
    });
  }
}
