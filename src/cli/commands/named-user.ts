import type { INestApplicationContext } from '@nestjs/common';
import type { User } from '../../users/user.entity.js';
import { UserRepository } from '../../users/user.repository.js';
import { withApplication } from '../application.js';
import type { Terminal } from '../terminal.js';

export const USERNAME_FLAG = ['--username <name>', 'a user name or an e-mail address'] as const;

/** Runs a command on the user whom `--username` names. */
export async function withUser<T>(
  terminal: Terminal,
  username: string | undefined,
  work: (app: INestApplicationContext, user: User) => Promise<T>,
): Promise<T> {
  const login = await terminal.required(username, '--username', 'User name');
  return withApplication(async (app) => work(app, await app.get(UserRepository).getByLogin(login)));
}
