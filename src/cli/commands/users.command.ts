import type { Command } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { allPages } from '../../platform/paging/paging.js';
import { validate } from '../../platform/validation/validate.js';
import { AccountRecovery } from '../../sign-in/account-recovery.js';
import { PasswordsService } from '../../users/passwords/passwords.service.js';
import { UserDirectory } from '../../users/user-directory.js';
import { NewPassword, NewUser } from '../../users/user.dto.js';
import { UsersService } from '../../users/users.service.js';
import { withApplication } from '../application.js';
import { list } from '../flags.js';
import type { Terminal } from '../terminal.js';
import { USERNAME_FLAG, withUser } from './named-user.js';

interface UserFlags {
  username?: string;
  email?: string;
  name?: string;
  emailVerified?: boolean;
  role?: string[];
  passwordStdin?: boolean;
}

const PASSWORD_FLAG = ['--password-stdin', 'read the password from standard input'] as const;

export function addUserCommands(program: Command, terminal: Terminal): void {
  const users = program.command('users').description('manage accounts');

  users
    .command('add')
    .description('add a user')
    .option('--username <name>', 'unique without regard to letter case')
    .option('--email <address>', 'optional; unique without regard to letter case')
    .option(...PASSWORD_FLAG)
    .option('--name <name>', 'the full name')
    .option('--email-verified', 'vouch for the address')
    .option('--role <a,b>', 'member by default; also owner, admin, guest or your own', list)
    .action(async ({ passwordStdin, role, ...flags }: UserFlags) => {
      const username = await terminal.required(flags.username, '--username', 'User name');
      const email =
        flags.email ?? (flags.username ? undefined : await terminal.optional('E-mail address'));
      const input = validate(NewUser, {
        ...flags,
        username,
        email,
        roles: role,
        password: await terminal.password(passwordStdin),
      });
      const { id } = await withApplication((app) => app.get(UsersService).create(OPERATOR, input));
      terminal.print({ id }, `Added ${username}, with the id ${id}.`);
    });

  users
    .command('list')
    .description('list the users')
    .action(async () => {
      const all = await withApplication((app) =>
        allPages((query) => app.get(UserDirectory).list(query)),
      );
      terminal.printTable(
        all.map(({ id, username, email, name, roles, disabled }) => ({
          id,
          username,
          email,
          name,
          roles,
          disabled,
        })),
        all,
        {
          ID: ({ id }) => id,
          'USER NAME': ({ username }) => username,
          'E-MAIL': ({ email }) => email ?? '',
          ROLES: ({ roles }) => roles.join(','),
          STATUS: ({ disabled }) => (disabled ? 'disabled' : 'active'),
        },
        'There are no users yet. Add one with: postern users add',
      );
    });

  for (const [name, disabled, description] of [
    ['disable', true, 'stop a user from signing in, and end their sessions and tokens'],
    ['enable', false, 'let a disabled user sign in again'],
  ] as const) {
    users
      .command(name)
      .description(description)
      .option(...USERNAME_FLAG)
      .action(async (flags: UserFlags) => {
        const { id, username } = await withUser(terminal, flags.username, (app, user) =>
          app.get(UsersService).setDisabled(OPERATOR, user.id, disabled),
        );
        terminal.print({ id, disabled }, `${username} is ${name}d.`);
      });
  }

  users
    .command('recover')
    .description(
      'remove the second factors of a locked-out user, and print a link to set a password',
    )
    .option(...USERNAME_FLAG)
    .action((flags: UserFlags) =>
      withUser(terminal, flags.username, async (app, user) => {
        const url = await app.get(AccountRecovery).recover(user);
        terminal.print(
          { id: user.id, url },
          `${user.username} can set a new password here, once, within an hour:\n\n  ${url}`,
        );
      }),
    );

  users
    .command('reset-mail')
    .description('mail a user a link on which they set a new password')
    .option(...USERNAME_FLAG)
    .action((flags: UserFlags) =>
      withUser(terminal, flags.username, async (app, { id, email }) => {
        await app.get(AccountRecovery).mailReset(OPERATOR, id);
        terminal.print({ id }, `A mail to ${email} is queued. The running server sends it.`);
      }),
    );

  users
    .command('set-password')
    .description("reset a password, ending the user's sessions, tokens and access keys")
    .option(...USERNAME_FLAG)
    .option(...PASSWORD_FLAG)
    .action((flags: UserFlags) =>
      withUser(terminal, flags.username, async (app, { id, username }) => {
        const { password } = validate(NewPassword, {
          password: await terminal.password(flags.passwordStdin),
        });
        await app.get(PasswordsService).reset(OPERATOR, id, password);
        terminal.print({ id }, `${username} has a new password.`);
      }),
    );
}
