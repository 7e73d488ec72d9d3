import { Command } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { NewResource } from '../../scopes/resources/resource.dto.js';
import { ResourcesService } from '../../scopes/resources/resources.service.js';
import { allPages } from '../../platform/paging/paging.js';
import { validate } from '../../platform/validation/validate.js';
import { withApplication } from '../application.js';
import { list } from '../flags.js';
import { Terminal } from '../terminal.js';

interface ResourceFlags {
  uri?: string;
  name?: string;
  restricted?: boolean;
  scopes?: string[];
}

const URI_FLAG = [
  '--uri <uri>',
  "what clients send as resource, and the tokens' audience",
] as const;

export function addResourceCommands(program: Command, terminal: Terminal): void {
  const resources = program
    .command('resources')
    .description('manage the APIs that tokens can be meant for');
  const uriOf = ({ uri }: ResourceFlags) => terminal.required(uri, '--uri', 'URI');

  resources
    .command('add')
    .description('add a resource, and those of its scopes that are new')
    .option(...URI_FLAG)
    .option('--scopes <a,b>', 'what its tokens can carry', list)
    .option('--name <name>', 'shown on the consent page')
    .option('--restricted', 'closed to self-registered clients')
    .action(async (flags: ResourceFlags) => {
      const input = validate(NewResource, {
        ...flags,
        uri: await uriOf(flags),
        scopes: flags.scopes ?? list(await terminal.required(undefined, '--scopes', 'Scopes')),
      });
      const added = await withApplication((app) =>
        app.get(ResourcesService).create(OPERATOR, input),
      );
      terminal.print(added, `Added ${added.uri}, with the scopes ${added.scopes.join(', ')}.`);
    });

  resources
    .command('list')
    .description('list the resources')
    .action(async () => {
      const all = await withApplication((app) =>
        allPages((query) => app.get(ResourcesService).list(query)),
      );
      terminal.printTable(
        all,
        all,
        { URI: ({ uri }) => uri, SCOPES: ({ scopes }) => scopes.join(' ') },
        'There are no resources yet. Add one with: postern resources add',
      );
    });

  resources
    .command('remove')
    .description('delete a resource, ending its tokens')
    .option(...URI_FLAG)
    .action(async (flags: ResourceFlags) => {
      const uri = await uriOf(flags);
      await withApplication((app) => app.get(ResourcesService).remove(OPERATOR, uri));
      terminal.print({ uri }, `Removed the resource ${uri}.`);
    });
}
