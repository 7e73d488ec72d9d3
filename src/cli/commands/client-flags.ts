import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ClientChanges } from '../../clients/client.dto.js';
import { DEVICE_CODE, SIGNING_ALGORITHMS, TOKEN_EXCHANGE } from '../../clients/client.entity.js';
import { decodeText } from '../../platform/config/environment.js';
import { messageOf } from '../../platform/errors/system.error.js';
import { list, lowerCase, numberList, seconds, uriList } from '../flags.js';

export type ClientFlags = Omit<ClientChanges, 'grantTypes'> & {
  identifier?: string;
  confidential?: boolean;
  redirectUri?: string[];
  postLogoutRedirectUri?: string[];
  grantTypes?: string[];
};

const SWITCHES = {
  'require-pkce': 'demand PKCE although the client is confidential',
  'require-second-factor': 'users must sign in with a second factor',
  'allow-plain-pkce': 'accept the PKCE method "plain"',
  'skip-consent': 'first-party: do not ask users for consent',
  'resource-server': "may introspect every client's access tokens",
  'private-key-jwt': 'it signs assertions in place of sending a secret',
  'require-pushed-requests': 'it must push its authorization requests (PAR)',
  'require-signed-requests': 'it must sign its authorization requests (JAR)',
  'require-dpop': 'its tokens are bound to a key that it holds',
  fapi2: 'enforce the FAPI 2.0 Security Profile',
  active: 'let it sign users in; the default',
};

const SHORT_NAMES = new Map([
  ['device_code', DEVICE_CODE],
  ['token_exchange', TOKEN_EXCHANGE],
]);

function algorithm(text: string): string {
  return SIGNING_ALGORITHMS.find((name) => name.toLowerCase() === lowerCase(text)) ?? text;
}

function textOfFile(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw new InvalidArgumentError(`It cannot be read: ${messageOf(error)}`);
  }
}

/** The flags that `clients add` and `clients update` share. */
export function withClientFlags(command: Command): Command {
  command
    .option('--identifier <id>', 'the client_id')
    .option('--name <name>', 'shown to users')
    .option('--redirect-uri <uri>', 'matched exactly; repeat for several', uriList)
    .option('--scopes <a,b>', 'what it may ask for', list)
    .option('--default-scopes <a,b>', 'what a request without scope gets; all by default', list)
    .option(
      '--grant-types <a,b>',
      'authorization_code, refresh_token, client_credentials, device_code, token_exchange',
      list,
    )
    .option('--post-logout-redirect-uri <uri>', 'repeat for several', uriList)
    .option('--backchannel-logout-uri <uri>', 'gets a logout token when a session ends')
    .option('--upload-check-uri <uri>', 'asked each night which entities with files are gone')
    .option('--trusted-domains <a,b>', 'hosts that may start a sign-in by a bare link', list)
    .option('--delegated-claims <a,b>', "what it may ask wallets for in Postern's name", list)
    .option('--token-format <format>', 'jwt (the default) or opaque', lowerCase)
    .option('--signing-algorithm <name>', 'RS256 (the default), PS256, ES256 or EdDSA', algorithm)
    .option('--subject-type <type>', 'public (the default) or pairwise', lowerCase)
    .option('--sector <name>', 'pairwise clients of one sector share their subjects')
    .option('--jwks <file>', 'its public keys, as a JSON Web Key Set', textOfFile)
    .option('--jwks-uri <uri>', 'where its public keys are')
    .option('--exchange-from <uri>', 'a resource whose tokens it may exchange; repeatable', uriList)
    .option('--exchange-to <uri>', 'a resource that it may get tokens for; repeatable', uriList)
    .option('--required-regions <1,2>', 'users must be in one of these', numberList)
    .option('--required-groups <a,b>', 'users must be in one of these', list)
    .option('--required-roles <a,b>', 'users must hold one of these', list)
    .option('--required-kyc <a,b>', 'users must have all of these: email, phone, identity', list);
  for (const token of ['access-token', 'id-token', 'refresh-token', 'code']) {
    command.option(`--${token}-ttl <time>`, "in place of the server's, such as 10m", seconds);
  }
  for (const [name, description] of Object.entries(SWITCHES)) {
    command
      .option(`--${name}`, `${description} (or --no-${name})`)
      .addOption(new Option(`--no-${name}`).hideHelp());
  }
  return command;
}

/** The flags in the API's terms, still to be validated. */
export function settingsOf({
  identifier: _,
  redirectUri,
  postLogoutRedirectUri,
  grantTypes,
  ...rest
}: ClientFlags): object {
  return {
    ...rest,
    redirectUris: redirectUri,
    postLogoutRedirectUris: postLogoutRedirectUri,
    grantTypes: grantTypes?.map(lowerCase).map((type) => SHORT_NAMES.get(type) ?? type),
  };
}
