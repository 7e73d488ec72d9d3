import type { Dialect } from '../dialect.js';
import { discover } from '../openid.js';
import { standardProfile, textOf } from '../upstream-profile.js';

export const oidc: Dialect = {
  scopes: ['openid', 'profile', 'email'],
  pkce: true,
  nonce: true,
  parameters: ({ again, loginHint }) => ({
    login_hint: loginHint,
    prompt: again ? 'login' : undefined,
  }),
  endpoints: (provider) => discover(provider, provider.issuer!),
  async profile({ provider, claims, userinfo }) {
    // Many providers keep the profile out of the ID token.
    const more = await userinfo();
    if (!more) return standardProfile(provider.id, claims);
    // An address and its mark count only as a pair.
    const email = textOf(more.email) ?? claims.email;
    const { email_verified } =
      [more, claims].find(
        (source) =>
          textOf(source.email) === textOf(email) && (source.email_verified ?? null) !== null,
      ) ?? {};
    return standardProfile(provider.id, { ...claims, ...more, email, email_verified });
  },
};
