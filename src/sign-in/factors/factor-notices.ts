import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Issuer } from '../../platform/config/issuer.js';
import { Mailer } from '../../platform/mail/mailer.js';
import { CurrentBrand } from '../../platform/pages/brand.js';
import { firstLanguage } from '../../platform/translations/languages.js';
import { phrase, translatorFor } from '../../platform/translations/translate.js';
import { User } from '../../users/user.entity.js';
import { siteName } from '../links/link-mails.js';

const SUBJECTS = {
  added: phrase('A second factor was added to your account at {site}'),
  removed: phrase('A second factor was removed from your account at {site}'),
  renewed: phrase('New recovery codes were made for your account at {site}'),
};

/** Tells a user of a change to their factors by another channel, as NIST 800-63B asks. */
@Injectable()
export class FactorNotices {
  constructor(
    private readonly mailer: Mailer,
    private readonly issuer: Issuer,
    private readonly brand: CurrentBrand,
  ) {}

  async send(tx: EntityManager, user: User, change: keyof typeof SUBJECTS): Promise<void> {
    if (user.email === null || !user.verifications.email) return;
    const t = translatorFor(firstLanguage(user.locale) ?? 'en');
    const lines = [
      t('The second factors of the account "{username}" have changed. You can see them here:', {
        username: user.username,
      }),
      this.issuer.url('/account/factors'),
      t('If you did not expect this, tell an admin at once.'),
    ];
    await this.mailer.send(tx, {
      to: user.email,
      subject: t(SUBJECTS[change], { site: siteName(this.brand.value.name, this.issuer.id) }),
      text: `${lines.join('\n\n')}\n`,
    });
  }
}
