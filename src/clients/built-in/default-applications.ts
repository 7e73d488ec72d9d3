import type { DEFAULT_APPLICATIONS } from '../../platform/config/settings.js';
import type { Client } from '../client.entity.js';

export type BuiltInClient = Pick<Client, 'id' | 'name' | 'scopes' | 'redirectUris'> &
  Partial<Client>;

export const TEA_CLIENT_ID = 'd57cb8c4-630c-4168-8324-ec79935e18d4';

// Any program can claim these ids, so they never get an admin scope or `write:user`.
const IDENTITY = ['openid', 'profile', 'email', 'groups'];
const GIT = ['read:user', 'write:repository'];
const TEA = [
  ...GIT,
  'write:issue',
  'write:misc',
  'write:notification',
  'write:organization',
  'write:package',
];

function application(id: string, name: string, defaultScopes: string[]): BuiltInClient {
  return {
    id,
    name,
    defaultScopes,
    scopes: [...IDENTITY, ...defaultScopes],
    redirectUris: ['http://127.0.0.1', 'https://127.0.0.1'],
  };
}

/** The ids are compiled into these programs, which expect them on every Gitea-like server. */
export const APPLICATIONS: Record<(typeof DEFAULT_APPLICATIONS)[number], BuiltInClient> = {
  'git-credential-oauth': application(
    'a4792ccc-144e-407e-86c9-5e7d8d9c3269',
    'git-credential-oauth',
    GIT,
  ),
  'git-credential-manager': application(
    'e90ee53c-94e2-48ac-9358-a874fb9e0662',
    'Git Credential Manager',
    GIT,
  ),
  tea: application(TEA_CLIENT_ID, 'tea', TEA),
};
