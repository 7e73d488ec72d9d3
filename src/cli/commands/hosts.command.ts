import { Command } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { KYC_MARKS } from '../../access/kyc.js';
import { describeRules } from '../../forward-auth/hosts/describe-rules.js';
import { HostChanges, HostView, NewHost } from '../../forward-auth/hosts/host.dto.js';
import { HostsService } from '../../forward-auth/hosts/hosts.service.js';
import { allPages } from '../../platform/paging/paging.js';
import { validate } from '../../platform/validation/validate.js';
import { withApplication } from '../application.js';
import { list, numberList } from '../flags.js';
import { Terminal } from '../terminal.js';

interface HostFlags {
  id?: string;
  origin?: string;
}

const ID_FLAG = ['--id <id>', "names the host in the proxy's configuration"] as const;

function withSettings(command: Command): Command {
  return command
    .option(...ID_FLAG)
    .option('--origin <url>', 'where browsers reach the app, such as https://wiki.example.com')
    .option('--name <name>', 'shown to users when they sign in')
    .option('--required-roles <a,b>', 'only for holders of one of these', list)
    .option('--required-groups <a,b>', 'only for members of one of these', list)
    .option('--required-regions <1,2>', 'only for members of one of these', numberList)
    .option(
      '--required-kyc <a,b>',
      `only for users with all of these verified: ${KYC_MARKS.join(', ')}`,
      list,
    )
    .option('--require-second-factor', 'only after a sign-in with a second factor');
}

function audienceOf(host: HostView): string {
  return describeRules(host).join('; ') || 'every user';
}

export function addHostCommands(program: Command, terminal: Terminal): void {
  const hosts = program
    .command('hosts')
    .description('manage the apps that a proxy protects with Postern');
  const idOf = (flags: HostFlags) => terminal.required(flags.id, '--id', 'Host id');

  withSettings(hosts.command('add').description('add a protected host')).action(
    async (flags: HostFlags) => {
      const input = validate(NewHost, {
        ...flags,
        id: await idOf(flags),
        origin: await terminal.required(flags.origin, '--origin', 'Address of the app'),
      });
      const host = await withApplication((app) => app.get(HostsService).create(OPERATOR, input));
      terminal.print(
        host,
        `Added ${host.origin} as "${host.id}", open to: ${audienceOf(host)}. Now set up its proxy: see docs/forward-auth.md.`,
      );
    },
  );

  withSettings(
    hosts.command('update').description('change a protected host; an empty list drops a rule'),
  )
    .option('--no-require-second-factor', 'also after a sign-in with one factor')
    .action(async (flags: HostFlags) => {
      const id = await idOf(flags);
      const changes = validate(HostChanges, { ...flags, id: undefined });
      const host = await withApplication((app) =>
        app.get(HostsService).update(OPERATOR, id, changes),
      );
      terminal.print(host, `${host.origin} is open to: ${audienceOf(host)}.`);
    });

  hosts
    .command('list')
    .description('list the protected hosts')
    .action(async () => {
      const all = await withApplication((app) =>
        allPages((query) => app.get(HostsService).list(query)),
      );
      terminal.printTable(
        all,
        all,
        { ID: ({ id }) => id, ORIGIN: ({ origin }) => origin, 'OPEN TO': audienceOf },
        'There are no protected hosts yet. Add one with: postern hosts add',
      );
    });

  hosts
    .command('remove')
    .description('remove a protected host; its proxy then lets nobody through')
    .option(...ID_FLAG)
    .action(async (flags: HostFlags) => {
      const id = await idOf(flags);
      await withApplication((app) => app.get(HostsService).remove(OPERATOR, id));
      terminal.print({ id }, `Removed ${id}.`);
    });
}
