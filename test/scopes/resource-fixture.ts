import { beforeAll } from '@jest/globals';
import { decodeJwt } from 'jose';
import { App, DEVICE_CODE } from '../kit/app.js';
import { succeeded } from '../kit/http.js';
import { SigningApp } from '../tokens/signing-app.js';

export const CALLBACK = 'https://app.test/callback';
export const [NOTES, FILES, DISK] = [
  'https://notes.test/mcp',
  'https://files.test',
  'urn:example:disk',
];
const scopes = ['openid', 'profile', 'read:user', 'notes:read', 'files:read', 'files:write'];

export const claimsOf = (reply) => decodeJwt(succeeded(reply).access_token);

/** Gives the surrounding file's server three resources, and returns ways to add clients for them. */
export function useResources(postern) {
  beforeAll(async () => {
    const files = ['files:read', 'files:write'];
    await postern.admin('POST', '/resources', {
      uri: NOTES,
      name: 'Notes',
      scopes: ['notes:read', ...files],
    });
    await postern.admin('POST', '/resources', { uri: FILES, scopes: files });
    await postern.admin('POST', '/resources', { uri: DISK, scopes: ['files:read'] });
  });

  const add = (settings = {}) =>
    SigningApp.add(postern, {
      scopes,
      grantTypes: ['authorization_code', 'refresh_token', 'client_credentials', DEVICE_CODE],
      ...settings,
    });

  async function selfRegistered(json = {}) {
    const metadata = { redirect_uris: [CALLBACK], ...json };
    const { client_id: id, client_secret: secret } = succeeded(
      await postern.request('/oauth/register', { json: metadata }),
    );
    return new App(postern, { id, secret, redirectUris: [CALLBACK] });
  }

  return { add, selfRegistered };
}
