import type { EntityManager } from 'typeorm';
import { Refusal } from '../platform/errors/refusal.js';
import { Client, DEVICE_CODE, isConfidential } from './client.entity.js';
import { hasKeys } from './keys/client-signatures.js';
import { isUnencryptedRedirect } from './redirect-uri.js';
import { catalogIn } from '../scopes/scope-catalogs.js';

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
      `${weakened} must be ${JSON.stringify(implied[weakened])} under FAPI 2.0. Turn fapi2 off first.`,
    );
  if (client.fapi2) checkFapi2(client);
  return { ...client, ...implied };
}

function checkFapi2({ redirectUris, grantTypes }: Client): void {
  const unencrypted = redirectUris.find(isUnencryptedRedirect);
  if (unencrypted)
    throw Refusal.field('redirectUris', `"${unencrypted}" must use https under FAPI 2.0.`);
  if (grantTypes.includes(DEVICE_CODE))
    throw Refusal.field('grantTypes', 'FAPI 2.0 does not cover the device grant.');
}

export function checkKeySettings(client: Client): void {
  if (client.jwks && client.jwksUri)
    throw Refusal.field('jwksUri', 'Give the keys or their address, not both.');
  if (client.jwksUri && isUnencryptedRedirect(client.jwksUri))
    throw Refusal.field('jwksUri', 'jwksUri must use https; http is for loopback addresses only.');
  if (client.privateKeyJwt && !isConfidential(client))
    throw Refusal.field(
      client.fapi2 ? 'fapi2' : 'privateKeyJwt',
      'Only a confidential client can use private_key_jwt, which FAPI 2.0 needs too.',
    );
  if ((client.privateKeyJwt || client.requireSignedRequests) && !hasKeys(client))
    throw Refusal.field(
      'jwks',
      'A client that signs assertions or requests needs its public keys, or their address.',
    );
  // A sign-in by a bare link has no client that could sign or push anything.
  if (
    client.trustedDomains.length > 0 &&
    (client.requireDpop || client.requirePushedRequests || client.requireSignedRequests)
  )
    throw Refusal.field(
      'trustedDomains',
      'A client with trusted domains cannot require DPoP, or pushed or signed requests.',
    );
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
      if (!resource) throw Refusal.field(field, `There is no resource "${uri}".`);
      return resource.uri;
    });
  return {
    ...(exchangeFrom && { exchangeFrom: known('exchangeFrom', exchangeFrom) }),
    ...(exchangeTo && { exchangeTo: known('exchangeTo', exchangeTo) }),
  };
}
