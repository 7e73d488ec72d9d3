import type { LinkPurpose } from './mail-link.entity.js';

interface LinkKind {
  route: string;
  /** In seconds, and in words. */
  lifetime: [number, string];
  subject: string;
  opening: (username: string) => string;
}

export const LINKS: Record<LinkPurpose, LinkKind> = {
  sign_up: {
    route: '/register/finish',
    lifetime: [86_400, '24 hours'],
    subject: 'Finish creating your account',
    opening: () => 'Open this link to choose your user name and password:',
  },
  invitation: {
    route: '/register/finish',
    lifetime: [7 * 86_400, '7 days'],
    subject: 'You are invited to create an account',
    opening: () =>
      'An admin has invited you. Open this link to choose your user name and password:',
  },
  verify_email: {
    route: '/verify-email',
    lifetime: [86_400, '24 hours'],
    subject: 'Confirm your e-mail address',
    opening: (username) => `Open this link to confirm this address for the account "${username}":`,
  },
  reset_password: {
    route: '/reset-password',
    lifetime: [3600, 'an hour'],
    subject: 'Choose a new password',
    opening: (username) =>
      `This address belongs to the account "${username}". Open this link to choose a new password:`,
  },
  sign_in: {
    route: '/login/link/finish',
    lifetime: [900, '15 minutes'],
    subject: 'Your sign-in link',
    opening: (username) => `Open this link to sign in as "${username}":`,
  },
};

export function linkText({ opening, lifetime }: LinkKind, username: string, url: string): string {
  return `${opening(username)}\n\n${url}\n\nIt works once, within ${lifetime[1]}. If you did not expect this mail, ignore it, and pass the link to nobody.\n`;
}
