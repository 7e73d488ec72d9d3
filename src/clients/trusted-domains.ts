import { say, type Wording } from '../platform/errors/message.js';
import { Client } from './client.entity.js';
import { isUnencryptedRedirect, isWebUri } from './redirect-uri.js';

/** A host with its port, if it has one, from that or from an origin. */
export function tidyHost(typed: string): string | undefined {
  const url = URL.parse(/^https?:\/\//i.test(typed) ? typed : `https://${typed}`);
  return url && url.href === `${url.origin}/` && !typed.includes('*') ? url.host : undefined;
}

export function hostProblem(typed: string): Wording | undefined {
  return tidyHost(typed) ? undefined : say('field.host', { value: typed });
}

/** Whether a code may go to this address for no better reason than that a link there asked for it. */
export function isTrustedUri(
  { trustedDomains }: Pick<Client, 'trustedDomains'>,
  uri: string,
): boolean {
  const url = URL.parse(uri);
  return (
    url !== null &&
    isWebUri(uri) &&
    !isUnencryptedRedirect(uri) &&
    trustedDomains.includes(url.host)
  );
}
