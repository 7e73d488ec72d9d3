import type { Command } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { KeysService } from '../../tokens/keys/keys.service.js';
import { withApplication } from '../application.js';
import type { Terminal } from '../terminal.js';
import { addEncryptionCommands } from './encryption.command.js';

export function addKeyCommands(program: Command, terminal: Terminal): void {
  const keys = program.command('keys').description('manage the signing and encryption keys');

  keys
    .command('list')
    .description('list the signing keys, newest first')
    .action(async () => {
      const all = await withApplication((app) => app.get(KeysService).list());
      terminal.printTable(
        all,
        all,
        {
          'KEY ID': ({ id }) => id,
          ALGORITHM: ({ algorithm }) => algorithm,
          STATE: ({ state }) => state,
          'SIGNS FROM': ({ signsFrom }) => signsFrom.toISOString(),
        },
        'There are no keys yet. The server makes the first when it starts.',
      );
    });

  keys
    .command('rotate')
    .description('add a key, which is published first and then takes over')
    .option('--now', 'sign with it at once')
    .action(async ({ now }: { now?: boolean }) => {
      const key = await withApplication(async (app) => {
        await app.get(KeysService).prepare();
        return app.get(KeysService).rotate(OPERATOR, now);
      });
      terminal.print(
        key,
        `The key ${key.id} is published, and signs from ${key.signsFrom.toISOString()}.`,
      );
    });

  addEncryptionCommands(keys, terminal);
}
