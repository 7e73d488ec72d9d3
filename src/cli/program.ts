import { Command, CommanderError } from 'commander';
import { Refusal } from '../platform/errors/refusal.js';
import { messageOf } from '../platform/errors/system.error.js';
import { VERSION } from '../platform/version.js';
import { COMMANDS } from './commands/all.js';
import { Terminal, UsageError } from './terminal.js';

const DONE = 0;
const REFUSED = 1;
const WRONG_USAGE = 2;

/** The API's field names, where the flag for them is not simply the same words. */
const FLAGS: Record<string, string> = {
  id: 'identifier',
  redirectUris: 'redirect-uri',
  postLogoutRedirectUris: 'post-logout-redirect-uri',
  roles: 'role',
  clientId: 'client',
};

const PROVIDER_FLAGS: Record<string, string> = {
  mappings: 'mapping',
  clientSecret: 'client-secret-stdin',
};

function inFlagTerms(refusal: Refusal, argv: string[]): string {
  const flags = argv[2] === 'providers' ? PROVIDER_FLAGS : FLAGS;
  const lines = refusal.details.fields?.map(({ field, message }) => {
    const flag = flags[field] ?? field.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    return field === 'password'
      ? message.replace(/^password/, 'The password')
      : message.replace(new RegExp(`^(each value in )?${field}\\b`), `$1--${flag}`);
  });
  return lines?.join('\n') ?? refusal.message;
}

/** Runs one command, and returns its exit status. */
export async function main(argv: string[]): Promise<number> {
  const terminal = new Terminal(argv.includes('--json'));
  const program = new Command('postern')
    .description(
      'A self-hosted OAuth 2 and OpenID Connect provider. Settings come from the environment or .env.',
    )
    .version(VERSION)
    .option('--json', 'print one JSON value on standard output')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  for (const add of COMMANDS) add(program, terminal);

  try {
    await program.parseAsync(argv);
    return Number(process.exitCode ?? DONE);
  } catch (error) {
    if (error instanceof CommanderError) {
      if (error.exitCode === 0) return DONE;
      terminal.failInJson(error.message);
      return WRONG_USAGE;
    }
    terminal.fail(error instanceof Refusal ? inFlagTerms(error, argv) : messageOf(error));
    return error instanceof UsageError ? WRONG_USAGE : REFUSED;
  }
}
