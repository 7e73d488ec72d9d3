import type { Dialect } from '../dialect.js';
import { discover } from '../openid.js';
import { standardProfile } from '../upstream-profile.js';

export const google: Dialect = {
  name: 'Google',
  scopes: ['openid', 'email', 'profile'],
  pkce: true,
  nonce: true,
  // Google does not know `prompt=login`.
  parameters: ({ again, loginHint }) => ({
    login_hint: loginHint,
    prompt: again ? 'select_account' : undefined,
  }),
  endpoints: async (provider) => ({
    ...(await discover(provider, provider.issuer ?? 'https://accounts.google.com')),
    authMethod: 'post',
  }),
  // Some of its tokens name the issuer without the scheme.
  issuersOf: (_, issuer) => [issuer, issuer.replace(/^https?:\/\//, '')],
  profile: ({ claims }) => standardProfile('google-oauth2', claims),
};
