import type { INestApplicationContext } from '@nestjs/common';
import { User } from '../../users/user.entity.js';
import { UserRepository } from '../../users/user.repository.js';
import { Terminal } from '../terminal.js';

export const USERNAME_FLAG = ['--username <name>', 'a user name or an e-mail address'] as const;

/** The user whom `--username` names. */
export async function namedUser(
  app: INestApplicationContext,
  terminal: Terminal,
  username: string | undefined,
): Promise<User> {
  return app
    .get(UserRepository)
    .getByLogin(await terminal.required(username, '--username', 'User name'));
}
