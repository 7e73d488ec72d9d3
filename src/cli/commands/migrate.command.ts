import type { Command } from 'commander';
import { type MigrationStatus, Migrator } from '../../platform/database/migrator.js';
import { OperatorError } from '../../platform/errors/refusal.js';
import { withFoundation } from '../foundation.js';
import type { Terminal } from '../terminal.js';

export function addMigrateCommands(program: Command, terminal: Terminal): void {
  const run = async (step: (migrator: Migrator) => Promise<MigrationStatus>) => {
    const status = await withFoundation(({ database }) => step(new Migrator(database)));
    const lines = [
      ...status.applied.map((name) => `applied  ${name}`),
      ...status.pending.map((name) => `pending  ${name}`),
    ];
    terminal.print(status, lines.join('\n'));
  };
  const migrate = program.command('migrate').description("change the database's schema");

  migrate
    .command('up')
    .description('apply every pending migration')
    .action(() => run((migrator) => migrator.up()));

  migrate
    .command('status')
    .description('list applied and pending migrations')
    .action(() => run((migrator) => migrator.status()));

  migrate
    .command('down')
    .description('revert the newest migration, deleting the data in what it added')
    .action(async () => {
      if (
        terminal.interactive &&
        !(await terminal.confirm(
          'This deletes the data in what the newest migration added. Go on?',
          false,
        ))
      ) {
        throw new OperatorError('invalid', 'Nothing was changed.');
      }
      await run((migrator) => migrator.down());
    });
}
