import { type Command, Option } from 'commander';
import type { ClientChanges } from '../../clients/client.dto.js';
import { DEVICE_CODE } from '../../clients/client.entity.js';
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
  active: 'let it sign users in; the default',
};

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
      'authorization_code, refresh_token, client_credentials, device_code',
      list,
    )
    .option('--post-logout-redirect-uri <uri>', 'repeat for several', uriList)
    .option('--backchannel-logout-uri <uri>', 'gets a logout token when a session ends')
    .option('--upload-check-uri <uri>', 'asked each night which entities with files are gone')
    .option('--trusted-domains <a,b>', 'hosts that may start a sign-in by a bare link', list)
    .option('--delegated-claims <a,b>', "what it may ask wallets for in Postern's name", list)
    .option('--token-format <format>', 'jwt (the default) or opaque', lowerCase)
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
    grantTypes: grantTypes
      ?.map(lowerCase)
      .map((type) => (type === 'device_code' ? DEVICE_CODE : type)),
  };
}
