import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import type { Actor } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { BrandingService } from '../../branding/branding.service.js';
import { Database } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { TermsAcceptance } from '../../sessions/terms-acceptance.entity.js';
import { UserRepository } from '../../users/user.repository.js';
import { TermsView } from './required-actions.dto.js';

export type Terms = Pick<TermsAcceptance, 'version' | 'url'>;

function termsChanged(): Refusal {
  return new Refusal('conflict', 'terms.changed');
}

/** Who has accepted which version of the terms. */
@Injectable()
export class TermsService {
  constructor(
    @InjectRepository(TermsAcceptance) private readonly acceptances: Repository<TermsAcceptance>,
    private readonly database: Database,
    private readonly branding: BrandingService,
    private readonly users: UserRepository,
    private readonly audit: AuditLog,
  ) {}

  /** From the database: a replica's copy of the branding may be seconds old. */
  async current(): Promise<Terms> {
    const { termsVersion: version, termsUrl: url } = await this.branding.get();
    if (!version || !url) throw termsChanged();
    return { version, url };
  }

  async of(userId: string): Promise<TermsView> {
    await this.users.get(userId);
    const rows = await this.acceptances.find({ where: { userId }, order: { acceptedAt: 'DESC' } });
    return {
      currentVersion: (await this.branding.get()).termsVersion ?? null,
      acceptances: rows.map(({ version, url, acceptedAt }) => ({ version, url, acceptedAt })),
    };
  }

  /** `shown` is the version that the user's page named. Nobody accepts one that they have not seen. */
  async accept(actor: Actor, userId: string, shown: string): Promise<void> {
    const terms = await this.current();
    if (terms.version !== shown) throw termsChanged();
    await this.database.transaction(async (tx) => {
      await this.users.get(userId, tx);
      if (await tx.existsBy(TermsAcceptance, { userId, version: shown })) return;
      await tx.insert(TermsAcceptance, { ...terms, userId, acceptedAt: new Date() });
      await this.audit.record(tx, actor, 'user.terms_accepted', userId, terms);
    });
  }
}
