import type { Command } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { allPages } from '../../platform/paging/paging.js';
import { validate } from '../../platform/validation/validate.js';
import { RegionInput } from '../../users/regions/region.dto.js';
import { RegionsService } from '../../users/regions/regions.service.js';
import { withApplication } from '../application.js';
import type { Terminal } from '../terminal.js';
import { USERNAME_FLAG, withUser } from './named-user.js';

interface RegionFlags {
  id?: string;
  name?: string;
  username?: string;
  ambassador?: boolean;
}

export function addRegionCommands(program: Command, terminal: Terminal): void {
  const regions = program.command('regions').description('manage regions and their members');
  const membership = (name: string, description: string) =>
    regions
      .command(name)
      .description(description)
      .option('--id <id>', "the region's number")
      .option(...USERNAME_FLAG);

  regions
    .command('add')
    .description('add a region')
    .option('--name <name>', 'shown in the regions claim')
    .action(async (flags: RegionFlags) => {
      const input = validate(RegionInput, {
        name: await terminal.required(flags.name, '--name', 'Name'),
      });
      const { id } = await withApplication((app) =>
        app.get(RegionsService).create(OPERATOR, input),
      );
      terminal.print({ id }, `Added ${input.name}, with the id ${id}.`);
    });

  regions
    .command('list')
    .description('list the regions')
    .action(async () => {
      const all = await withApplication((app) =>
        allPages((query) => app.get(RegionsService).list(query)),
      );
      terminal.printTable(
        all,
        all,
        { ID: ({ id }) => String(id), NAME: ({ name }) => name },
        'There are no regions yet. Add one with: postern regions add',
      );
    });

  membership('join', 'make a user a member')
    .option('--ambassador', 'and an ambassador')
    .action(async ({ ambassador = false, ...flags }: RegionFlags) => {
      const id = await terminal.required(flags.id, '--id', 'Region id');
      await withUser(terminal, flags.username, async (app, user) => {
        await app.get(RegionsService).join(OPERATOR, id, user.id, ambassador);
        terminal.print(
          { id: Number(id), userId: user.id, ambassador },
          `${user.username} is ${ambassador ? 'an ambassador' : 'a member'} of region ${id}.`,
        );
      });
    });

  membership('leave', 'take a user out').action(async (flags: RegionFlags) => {
    const id = await terminal.required(flags.id, '--id', 'Region id');
    await withUser(terminal, flags.username, async (app, user) => {
      await app.get(RegionsService).leave(OPERATOR, id, user.id);
      terminal.print(
        { id: Number(id), userId: user.id },
        `${user.username} has left region ${id}.`,
      );
    });
  });
}
