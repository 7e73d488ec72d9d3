import { Injectable } from '@nestjs/common';
import type { Actor } from '../../access/actor.js';
import { requireAdminManager, requireAuthority } from '../../access/authority.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { say } from '../../platform/errors/message.js';
import { Refusal } from '../../platform/errors/refusal.js';
import type { LanguageWishes } from '../../platform/translations/languages.js';
import { holdingsOf } from '../../users/roles/role-assignments.js';
import { Role } from '../../users/roles/role.entity.js';
import { UserRepository } from '../../users/user.repository.js';
import { DEFAULT_ROLE } from '../../users/users.service.js';
import { MailLinks } from './mail-links.js';

@Injectable()
export class InvitationsService {
  constructor(
    private readonly database: Database,
    private readonly users: UserRepository,
    private readonly links: MailLinks,
    private readonly settings: Settings,
    private readonly audit: AuditLog,
  ) {}

  invite(actor: Actor, email: string, wishes?: LanguageWishes): Promise<void> {
    return this.database.transaction(async (tx) => {
      if (this.settings.signUp === 'closed')
        throw new Refusal('conflict', 'sign_up.closed_to_invitations');
      const gift = holdingsOf(await tx.findBy(Role, { name: DEFAULT_ROLE }));
      requireAuthority(actor, gift, 'deed.invite');
      requireAdminManager(actor, gift, 'deed.invite_admin');
      if (await this.users.findByLogin(email, tx))
        throw Refusal.field('email', say('sign_up.has_account', { email }), 'conflict');
      await this.links.send(tx, { purpose: 'invitation', email, returnTo: '/account', wishes });
      await this.audit.record(tx, actor, 'invitation.sent', email);
    });
  }
}
