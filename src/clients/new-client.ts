import { randomUUID } from 'node:crypto';
import type { Client } from './client.entity.js';

/** A client with every setting that is not given at its default. */
export function newClient(
  given: Pick<Client, 'name' | 'origin' | 'scopes'> & Partial<Client>,
): Client {
  return {
    id: randomUUID(),
    uid: randomUUID(),
    ownerId: null,
    active: true,
    secretHash: null,
    redirectUris: [],
    postLogoutRedirectUris: [],
    backchannelLogoutUri: null,
    uploadCheckUri: null,
    trustedDomains: [],
    delegatedClaims: [],
    logoId: null,
    grantTypes: ['authorization_code', 'refresh_token'],
    defaultScopes: null,
    requirePkce: false,
    allowPlainPkce: false,
    skipConsent: false,
    resourceServer: false,
    tokenFormat: 'jwt',
    accessTokenTtl: null,
    idTokenTtl: null,
    refreshTokenTtl: null,
    codeTtl: null,
    requiredRegions: [],
    requiredGroups: [],
    requiredRoles: [],
    requiredKyc: [],
    requireSecondFactor: false,
    registrationTokenHash: null,
    registrationMetadata: null,
    createdAt: new Date(),
    ...given,
  };
}
