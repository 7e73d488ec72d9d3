import type { Dialect } from '../dialect.js';
import { discover, standardProfile, verifiedClaims } from '../openid.js';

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
  async profile(redemption) {
    const { issuer } = redemption.endpoints;
    // Some of its tokens name the issuer without the scheme.
    return standardProfile(
      'google-oauth2',
      await verifiedClaims(redemption, () => [issuer, issuer.replace(/^https?:\/\//, '')]),
    );
  },
};
