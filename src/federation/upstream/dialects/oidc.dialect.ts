import type { Dialect } from '../dialect.js';
import { discover, standardProfile, verifiedClaims, withUserinfo } from '../openid.js';

export const oidc: Dialect = {
  scopes: ['openid', 'profile', 'email'],
  pkce: true,
  nonce: true,
  parameters: ({ again, loginHint }) => ({
    login_hint: loginHint,
    prompt: again ? 'login' : undefined,
  }),
  endpoints: (provider) => discover(provider, provider.issuer!),
  async profile(redemption) {
    return standardProfile(
      redemption.provider.id,
      await withUserinfo(redemption, await verifiedClaims(redemption)),
    );
  },
};
