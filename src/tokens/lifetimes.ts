import type { Client } from '../clients/client.entity.js';
import type { Settings } from '../platform/config/settings.js';

/** In seconds. */
export interface Lifetimes {
  code: number;
  accessToken: number;
  idToken: number;
  /** 0 for a client that gets none. */
  refreshToken: number;
  /** How long after an issue of tokens the grant is still needed. */
  grant: number;
}

/** The client's own, or else the server's. */
export function lifetimesOf(client: Readonly<Client>, settings: Settings): Lifetimes {
  const accessToken = client.accessTokenTtl ?? settings.accessTokenTtl;
  const refreshToken = client.grantTypes.includes('refresh_token')
    ? (client.refreshTokenTtl ?? settings.refreshTokenTtl)
    : 0;
  return {
    code: client.codeTtl ?? settings.codeTtl,
    accessToken,
    idToken: client.idTokenTtl ?? settings.idTokenTtl,
    refreshToken,
    // A retry within the reuse window gets a new access token without touching the row.
    grant: Math.max(refreshToken, accessToken + settings.refreshReuseWindow),
  };
}
