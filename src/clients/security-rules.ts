import type { EntityManager } from 'typeorm';
import { say } from '../platform/errors/message.js';
import { Refusal } from '../platform/errors/refusal.js';
import { catalogIn } from '../scopes/scope-catalogs.js';
import { Client, DEVICE_CODE, isConfidential } from './client.entity.js';
import { hasKeys } from './keys/client-signatures.js';
import { isUnencryptedRedirect } from './redirect-uri.js';

/** What the FAPI 2.0 Security Profile (§5.3.2) fixes among a client's settings. */
const FAPI_2 = {
  privateKeyJwt: true,
  requirePushedRequests: true,
  requireDpop: true,
  requirePkce: true,
  allowPlainPkce: false,
} as const satisfies Partial<Client>;

const FAPI_2_CODE_TTL = 60;

/** The settings that follow from the switch `fapi2`. */
export function impliedByProfile(client: Client): Partial<Client> {
  if (!client.fapi2) return {};
  return {
    ...FAPI_2,
    signingAlgorithm: client.signingAlgorithm === 'RS256' ? 'PS256' : client.signingAlgorithm,
    codeTtl: Math.min(client.codeTtl ?? FAPI_2_CODE_TTL, FAPI_2_CODE_TTL),
  };
}

/**
 * Returns the client under its profile. Turning the profile on overrides what stands in its way;
 * a later change that would weaken it is refused.
 */
export function underProfile(client: Client, changed: Partial<Client>): Client {
  const implied = impliedByProfile(client);
  const fields = Object.keys(implied) as (keyof Client)[];
  const weakened = fields.find((field) => client[field] !== implied[field]);
  if (weakened && !changed.fapi2)
    throw Refusal.field(
      weakened,
      say('client.fapi_setting', { value: JSON.stringify(implied[weakened]) }),
    );
  if (client.fapi2) checkFapi2(client);
  return { ...client, ...implied };
}

function checkFapi2({ redirectUris, grantTypes }: Client): void {
  const unencrypted = redirectUris.find(isUnencryptedRedirect);
  if (unencrypted)
    throw Refusal.field('redirectUris', say('client.fapi_https', { uri: unencrypted }));
  if (grantTypes.includes(DEVICE_CODE)) throw Refusal.field('grantTypes', 'client.fapi_device');
}

export function checkKeySettings(client: Client): void {
  if (client.jwks && client.jwksUri) throw Refusal.field('jwksUri', 'client.keys_twice');
  if (client.jwksUri && isUnencryptedRedirect(client.jwksUri))
    throw Refusal.field('jwksUri', 'field.https');
  if (client.privateKeyJwt && !isConfidential(client))
    throw Refusal.field(client.fapi2 ? 'fapi2' : 'privateKeyJwt', 'client.assertions_need_secret');
  if ((client.privateKeyJwt || client.requireSignedRequests) && !hasKeys(client))
    throw Refusal.field('jwks', 'client.needs_keys');
  // A sign-in by a bare link has no client that could sign or push anything.
  if (
    client.trustedDomains.length > 0 &&
    (client.requireDpop || client.requirePushedRequests || client.requireSignedRequests)
  )
    throw Refusal.field('trustedDomains', 'client.trusted_no_proofs');
}

/** Returns the exchange policy with its resources as they are registered. */
export async function knownExchange(
  tx: EntityManager,
  { exchangeFrom, exchangeTo }: Partial<Client>,
): Promise<Partial<Client>> {
  if (!exchangeFrom?.length && !exchangeTo?.length) return {};
  const catalog = await catalogIn(tx);
  const known = (field: string, uris: string[]) =>
    uris.map((uri) => {
      const resource = catalog.resource(uri);
      if (!resource) throw Refusal.field(field, say('not_found.resource', { name: uri }));
      return resource.uri;
    });
  return {
    ...(exchangeFrom && { exchangeFrom: known('exchangeFrom', exchangeFrom) }),
    ...(exchangeTo && { exchangeTo: known('exchangeTo', exchangeTo) }),
  };
}
