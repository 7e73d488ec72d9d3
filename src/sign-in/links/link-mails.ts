import type { Mail } from '../../platform/mail/mailer.js';
import { phrase, type Translate } from '../../platform/translations/translate.js';
import type { LinkPurpose } from './mail-link.entity.js';

interface LinkKind {
  route: string;
  /** In seconds, and in words. */
  lifetime: [number, string];
  subject: string;
  opening: string;
}

const ONE_DAY: LinkKind['lifetime'] = [86_400, phrase('It works once, within 24 hours.')];

export const LINKS: Record<LinkPurpose, LinkKind> = {
  sign_up: {
    route: '/register/finish',
    lifetime: ONE_DAY,
    subject: phrase('Finish creating your account at {site}'),
    opening: phrase('Open this link to choose your user name and password:'),
  },
  invitation: {
    route: '/register/finish',
    lifetime: [7 * 86_400, phrase('It works once, within 7 days.')],
    subject: phrase('You are invited to create an account at {site}'),
    opening: phrase(
      'An admin has invited you. Open this link to choose your user name and password:',
    ),
  },
  verify_email: {
    route: '/verify-email',
    lifetime: ONE_DAY,
    subject: phrase('Confirm your e-mail address at {site}'),
    opening: phrase('Open this link to confirm this address for the account "{username}":'),
  },
  reset_password: {
    route: '/reset-password',
    lifetime: [3600, phrase('It works once, within an hour.')],
    subject: phrase('Choose a new password at {site}'),
    opening: phrase(
      'This address belongs to the account "{username}". Open this link to choose a new password:',
    ),
  },
  sign_in: {
    route: '/login/link/finish',
    lifetime: [600, phrase('It works once, within 10 minutes.')],
    subject: phrase('Your sign-in link at {site}'),
    opening: phrase('Open this link to sign in as "{username}":'),
  },
};

/** The host as well, for many servers keep the default name. */
export function siteName(brandName: string, issuer: string): string {
  return `${brandName} (${new URL(issuer).host})`;
}

export function linkMail(
  { subject, opening, lifetime }: LinkKind,
  t: Translate,
  { site, username, url }: Record<'site' | 'username' | 'url', string>,
): Omit<Mail, 'to'> {
  const warning = t('If you did not expect this mail, ignore it, and pass the link to nobody.');
  return {
    subject: t(subject, { site }),
    text: `${t(opening, { username })}\n\n${url}\n\n${t(lifetime[1])} ${warning}\n`,
  };
}

export function addressChangedMail(
  t: Translate,
  values: Record<'site' | 'username', string>,
): Omit<Mail, 'to'> {
  const news = t('The account "{username}" at {site} now has another address.', values);
  return {
    subject: t('Your e-mail address was changed'),
    text: `${news}\n\n${t('If you did not do this, tell an admin at once.')}\n`,
  };
}
