import type { Command } from 'commander';
import { OPERATOR } from '../../access/actor.js';
import { ClientDirectory } from '../../clients/client-directory.js';
import { ClientChanges, type ClientView, NewClient } from '../../clients/client.dto.js';
import { ClientsService, type IssuedClient } from '../../clients/clients.service.js';
import { isUnencryptedRedirect } from '../../clients/redirect-uri.js';
import { NewRegistrationToken } from '../../clients/registration/registration-token.dto.js';
import { RegistrationTokensService } from '../../clients/registration/registration-tokens.service.js';
import { allPages } from '../../platform/paging/paging.js';
import { validate } from '../../platform/validation/validate.js';
import { withApplication } from '../application.js';
import { list, seconds, uriList, wholeNumber } from '../flags.js';
import type { Terminal } from '../terminal.js';
import { type ClientFlags, settingsOf, withClientFlags } from './client-flags.js';

async function completed(given: ClientFlags, terminal: Terminal): Promise<ClientFlags> {
  const flags = { ...given };
  const isGuided =
    terminal.interactive && !(flags.identifier && flags.name && flags.scopes && flags.grantTypes);
  flags.identifier = await terminal.required(flags.identifier, '--identifier', 'Client id');
  flags.name = await terminal.required(flags.name, '--name', 'Name shown to users');
  flags.scopes ??= list(
    await terminal.required(undefined, '--scopes', 'Scopes', 'openid,profile,email'),
  );
  flags.grantTypes ??= list(
    await terminal.required(
      undefined,
      '--grant-types',
      'Grant types',
      'authorization_code,refresh_token',
    ),
  );
  if (terminal.interactive && flags.grantTypes.includes('authorization_code')) {
    flags.redirectUri ??= uriList(
      await terminal.required(undefined, '--redirect-uri', 'Redirect URIs, separated by commas'),
    );
  }
  if (isGuided)
    flags.confidential ??= await terminal.confirm(
      'Does it run on a server, where it can keep a secret?',
      true,
    );
  return flags;
}

function credentialsOf({ client, secret }: IssuedClient): [value: object, text: string] {
  const otherwise = client.privateKeyJwt
    ? 'It has no secret: it authenticates with private_key_jwt.'
    : 'It is a public client: it has no secret, and must use PKCE.';
  const note = secret
    ? `Client secret  ${secret}\n\nSave the secret now: it is not shown again.`
    : otherwise;
  return [{ client_id: client.id, client_secret: secret }, `Client id      ${client.id}\n${note}`];
}

function statusOf({ active, origin }: ClientView): string {
  if (!active) return 'inactive';
  return origin === 'built_in' ? 'built in, locked' : 'active';
}

export function addClientCommands(program: Command, terminal: Terminal): void {
  const clients = program.command('clients').description('manage the apps that use Postern');
  const keyOf = async ({ identifier }: ClientFlags) => ({
    id: await terminal.required(identifier, '--identifier', 'Client id'),
  });
  const warnOfHttp = ({ redirectUri = [] }: ClientFlags) => {
    for (const uri of redirectUri.filter(isUnencryptedRedirect))
      terminal.warn(`Warning: codes sent to ${uri} can be read on the way. Use https.`);
  };

  withClientFlags(clients.command('add').description('register a client'))
    .option('--confidential', 'it runs on a server and gets a secret')
    .action(async (given: ClientFlags) => {
      const flags = await completed(given, terminal);
      const input = validate(NewClient, { ...settingsOf(flags), id: flags.identifier });
      terminal.print(
        ...credentialsOf(
          await withApplication((app) => app.get(ClientsService).create(OPERATOR, input)),
        ),
      );
      warnOfHttp(flags);
    });

  withClientFlags(
    clients.command('update').description('change a client; a list replaces the one before'),
  ).action(async (flags: ClientFlags) => {
    const key = await keyOf(flags);
    const changes = validate(ClientChanges, settingsOf(flags));
    await withApplication((app) => app.get(ClientsService).update(OPERATOR, key, changes));
    terminal.print({ client_id: key.id }, `Changed the client "${key.id}".`);
    warnOfHttp(flags);
  });

  clients
    .command('list')
    .description('list the clients')
    .action(async () => {
      const all = await withApplication((app) =>
        allPages((query) => app.get(ClientDirectory).list(query)),
      );
      terminal.printTable(
        all.map((client) => ({ client_id: client.id, ...client })),
        all,
        {
          'CLIENT ID': ({ id }) => id,
          NAME: ({ name }) => name,
          TYPE: ({ confidential }) => (confidential ? 'confidential' : 'public'),
          STATUS: statusOf,
          'REDIRECT URIS': ({ redirectUris }) => redirectUris.join(' '),
        },
        'There are no clients yet. Add one with: postern clients add',
      );
    });

  clients
    .command('remove')
    .description('delete a client, ending its tokens')
    .option('--identifier <id>', 'the client_id')
    .action(async (flags: ClientFlags) => {
      const key = await keyOf(flags);
      await withApplication((app) => app.get(ClientsService).remove(OPERATOR, key));
      terminal.print({ client_id: key.id }, `Removed the client "${key.id}".`);
    });

  clients
    .command('rotate-secret')
    .description('replace a secret; the old one stops working')
    .option('--identifier <id>', 'the client_id')
    .action(async (flags: ClientFlags) => {
      const key = await keyOf(flags);
      terminal.print(
        ...credentialsOf(
          await withApplication((app) => app.get(ClientsService).rotateSecret(OPERATOR, key)),
        ),
      );
    });

  clients
    .command('registration-token')
    .description('issue an initial access token, with which apps register themselves')
    .option(
      '--uses <count>',
      'how many clients it may register; any number by default',
      wholeNumber,
    )
    .option('--expires-in <time>', '7d by default', seconds)
    .action(async (flags: object) => {
      const input = validate(NewRegistrationToken, flags);
      const { id, token, expiresAt } = await withApplication((app) =>
        app.get(RegistrationTokensService).create(OPERATOR, input),
      );
      terminal.print(
        { id, token, expiresAt },
        `${token}\n\nIt is valid until ${expiresAt.toISOString()}, and is not shown again.`,
      );
    });
}
