import { Command, Option } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { ProviderDirectory } from '../../federation/providers/provider-directory.js';
import { NewProvider, ProviderChanges } from '../../federation/providers/provider.dto.js';
import { UPSTREAM_KINDS } from '../../federation/providers/provider.entity.js';
import { ProvidersService } from '../../federation/providers/providers.service.js';
import { Settings } from '../../platform/config/settings.js';
import { allPages } from '../../platform/paging/paging.js';
import { validate } from '../../platform/validation/validate.js';
import { withApplication } from '../application.js';
import { list, lowerCase } from '../flags.js';
import { Terminal, UsageError } from '../terminal.js';

type ProviderFlags = Omit<ProviderChanges, 'mappings'> & {
  id?: string;
  kind?: string;
  mapping?: string[];
  clientSecretStdin?: boolean;
};

/** An empty flag restores the default. */
function choicesOf({ signUp, tokenAuthMethod }: ProviderFlags) {
  const [policy, method] = [signUp, tokenAuthMethod].map((choice?: string | null) =>
    choice === '' ? null : choice,
  );
  return { signUp: policy, tokenAuthMethod: method };
}

function withProviderFlags(command: Command): Command {
  return command
    .option('--id <id>', 'part of its redirect URI, such as google')
    .option('--name <name>', 'on its button')
    .option('--issuer <url>', 'needed for oidc; or an Entra tenant, or a GitHub Enterprise Server')
    .option('--client-id <id>', 'for Apple, the Services ID')
    .option('--client-secret-stdin', 'read the secret, or Apple’s .p8 file, from standard input')
    .option('--team-id <id>', 'for Apple')
    .option('--key-id <id>', 'for Apple')
    .option('--tenants <a,b>', 'the Entra tenant ids that may sign in', list)
    .option('--scopes <a,b>', 'in place of the usual ones', list)
    .option('--authorization-endpoint <url>')
    .option('--token-endpoint <url>')
    .option('--userinfo-endpoint <url>')
    .option('--jwks-uri <url>')
    .option('--token-auth-method <method>', 'basic or post', lowerCase)
    .option('--sign-up <policy>', 'open, invite or closed; POSTERN_SIGN_UP by default', lowerCase)
    .option('--allowed-domains <a,b>', 'only verified addresses there get an account', list)
    .option('--routed-domains <a,b>', 'addresses there, typed at sign-in, lead here', list)
    .option('--default-roles <a,b>', 'for a new account; member by default', list)
    .option(
      '--mapping <rule>',
      'such as "groups=staff -> role:editor"; repeat for several',
      (rule, before?: string[]) => [...(before ?? []), rule],
    )
    .option(
      '--trusted',
      'link by itself where both sides have verified the address (or --no-trusted)',
    )
    .addOption(new Option('--no-trusted').hideHelp())
    .option('--active', 'offer it; the default (or --no-active)')
    .addOption(new Option('--no-active').hideHelp());
}

export function addProviderCommands(program: Command, terminal: Terminal): void {
  const providers = program
    .command('providers')
    .description('manage the providers that people sign in through');
  const idOf = (typed?: string) => terminal.required(typed, '--id', 'Id');
  const secretOf = (fromStdin?: boolean) =>
    terminal.secret(fromStdin, '--client-secret-stdin', 'Client secret');

  withProviderFlags(providers.command('add').description('add a provider'))
    .option('--kind <kind>', UPSTREAM_KINDS.join(', '), lowerCase)
    .action(async ({ clientSecretStdin, mapping, ...flags }: ProviderFlags) => {
      const id = await idOf(flags.id);
      const kind = await terminal.required(
        flags.kind,
        '--kind',
        `Kind (${UPSTREAM_KINDS.join(', ')})`,
        'oidc',
      );
      // A prompt ends at the first line break, and would leave the rest of a pasted key to the shell.
      if (kind === 'apple' && process.stdin.isTTY)
        throw new UsageError(
          'Apple’s key has several lines, so it cannot be asked for. Give --team-id, --key-id and --client-secret-stdin < AuthKey.p8',
        );
      const input = validate(NewProvider, {
        ...flags,
        id,
        kind,
        mappings: mapping,
        issuer:
          kind === 'oidc'
            ? await terminal.required(flags.issuer ?? undefined, '--issuer', 'Issuer')
            : flags.issuer,
        clientId: await terminal.required(flags.clientId, '--client-id', 'Client id'),
        clientSecret: await secretOf(clientSecretStdin),
      });
      await withApplication(async (app) => {
        const added = await app.get(ProvidersService).create(OPERATOR, input);
        if ((added.signUp ?? app.get(Settings).signUp) === 'closed')
          terminal.warn(
            'Sign-up is closed, so only people who have an account can link and use it. --sign-up=open changes that.',
          );
        terminal.print(
          { id: added.id, redirect_uri: added.redirectUri },
          `Added ${added.name}. Register this redirect URI there:\n\n  ${added.redirectUri}`,
        );
      });
    });

  withProviderFlags(
    providers.command('update').description('change a provider; an empty value clears a setting'),
  ).action(async ({ id, clientSecretStdin, mapping, ...flags }: ProviderFlags) => {
    const key = await idOf(id);
    const changes = validate(ProviderChanges, {
      ...flags,
      ...choicesOf(flags),
      mappings: mapping,
      clientSecret: clientSecretStdin && (await secretOf(true)),
    });
    const provider = await withApplication((app) =>
      app.get(ProvidersService).update(OPERATOR, key, changes),
    );
    terminal.print(provider, `Changed ${provider.name}.`);
  });

  providers
    .command('list')
    .description('list the providers')
    .action(async () => {
      const all = await withApplication((app) =>
        allPages((query) => app.get(ProviderDirectory).list(query)),
      );
      terminal.printTable(
        all,
        all,
        {
          ID: ({ id }) => id,
          KIND: ({ kind }) => kind,
          STATE: ({ active }) => (active ? 'active' : 'inactive'),
          'REDIRECT URI': ({ redirectUri }) => redirectUri,
        },
        'There are no providers yet. Add one with: postern providers add',
      );
    });

  providers
    .command('remove')
    .description('delete a provider and its links; the accounts stay')
    .option('--id <id>')
    .action(async (flags: ProviderFlags) => {
      const id = await idOf(flags.id);
      await withApplication((app) => app.get(ProvidersService).remove(OPERATOR, id));
      terminal.print({ id }, `Removed ${id}.`);
    });
}
