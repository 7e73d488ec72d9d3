import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Mailer } from '../../platform/mail/mailer.js';
import { validate } from '../../platform/validation/validate.js';
import { PasswordsService } from '../../users/passwords/passwords.service.js';
import { NewPassword, NewUser } from '../../users/user.dto.js';
import type { User } from '../../users/user.entity.js';
import { UserRepository } from '../../users/user.repository.js';
import { UsersService } from '../../users/users.service.js';
import type { MailLink } from './mail-link.entity.js';
import { linkHolder, MailLinks } from './mail-links.js';

/** What each kind of link does. It is spent in the transaction of its effect. */
@Injectable()
export class LinkActions {
  constructor(
    private readonly database: Database,
    private readonly links: MailLinks,
    private readonly repository: UserRepository,
    private readonly users: UsersService,
    private readonly passwords: PasswordsService,
    private readonly mailer: Mailer,
    private readonly settings: Settings,
  ) {}

  userOf(link: MailLink): Promise<User> {
    return this.repository.get(link.userId!);
  }

  checkSignUp(purpose: MailLink['purpose']): void {
    const { signUp } = this.settings;
    if (signUp === 'open' || (signUp === 'invite' && purpose === 'invitation')) return;
    const way = signUp === 'invite' ? 'for an invitation' : 'to add you';
    throw new Refusal(
      'forbidden',
      `You cannot create an account here by yourself. Ask an admin ${way}.`,
    );
  }

  /** The account exists only from here on, so nobody can prepare one under another's address. */
  register(link: MailLink, fields: object, ip: string): Promise<User> {
    this.checkSignUp(link.purpose);
    const input = validate(NewUser, { ...fields, email: link.email, emailVerified: true });
    // A name in the form of an address would keep that address from whoever has it next.
    if (input.username.includes('@')) {
      throw Refusal.field(
        'username',
        'username must not hold @. Your address signs you in as well.',
      );
    }
    return this.users.create(linkHolder(ip), input, (tx) => this.links.spend(tx, link));
  }

  resetPassword(link: MailLink, typed: string, ip: string): Promise<User> {
    const { password } = validate(NewPassword, { password: typed });
    const actor = linkHolder(ip);
    return this.passwords.reset(actor, link.userId!, password, async (tx) => {
      await this.links.spend(tx, link);
      await this.users.confirmEmail(tx, actor, link.userId!, link.email);
    });
  }

  signIn(link: MailLink): Promise<User> {
    return this.database.transaction(async (tx) => {
      const user = await this.repository.get(link.userId!, tx);
      await this.links.spend(tx, link);
      return user;
    });
  }

  /** A new address replaces the old one only now, and the old one is told. */
  confirmEmail(link: MailLink, ip: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const { id, username, email: before } = await this.repository.get(link.userId!, tx);
      await this.links.spend(tx, link);
      await this.users.confirmEmail(tx, linkHolder(ip), id, link.email);
      if (before === null || before.toLowerCase() === link.email.toLowerCase()) return;
      await this.mailer.send(tx, {
        to: before,
        subject: 'Your e-mail address was changed',
        text: `The account "${username}" at ${this.settings.issuer.id} now has another address.\n\nIf you did not do this, tell an admin at once.\n`,
      });
    });
  }
}
