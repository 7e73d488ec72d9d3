import { createPrivateKey, type KeyObject } from 'node:crypto';
import { SignJWT } from 'jose';
import { parseJson } from '../../../platform/http/body-parsers.js';
import { baseOf, type Dialect, type Json } from '../dialect.js';
import { standardProfile, textOf } from '../upstream-profile.js';

/** From a `.p8` file, also when a form has lost or escaped its line breaks. */
export function readAppleKey(text: string): KeyObject | undefined {
  const der = Buffer.from(text.replace(/-----[A-Z ]+-----|\\[rn]|\s/g, ''), 'base64');
  try {
    const key = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' });
    return key.asymmetricKeyDetails?.namedCurve === 'prime256v1' ? key : undefined;
  } catch {
    return undefined;
  }
}

/** Sent at the first consent only. It is not signed, so nothing but the name is taken from it. */
function nameIn(user: string | undefined): Json {
  try {
    const { name } = parseJson(user ?? '{}') as { name?: Json };
    return { given_name: textOf(name?.firstName), family_name: textOf(name?.lastName) };
  } catch {
    return {};
  }
}

export const apple: Dialect = {
  name: 'Apple',
  scopes: ['name', 'email'],
  pkce: false,
  nonce: true,
  parameters: () => ({ response_mode: 'form_post' }),
  // Pinned: its discovery has named another issuer than its tokens.
  endpoints(provider) {
    const issuer = baseOf(provider, 'https://appleid.apple.com');
    return {
      issuer,
      authorization: `${issuer}/auth/authorize`,
      token: `${issuer}/auth/token`,
      jwks: `${issuer}/auth/keys`,
      authMethod: 'post',
    };
  },
  secretOf: ({ teamId, keyId, clientId }, stored, { issuer }) =>
    new SignJWT()
      .setProtectedHeader({ alg: 'ES256', kid: keyId! })
      .setIssuer(teamId!)
      .setSubject(clientId)
      .setAudience(issuer)
      .setIssuedAt()
      .setExpirationTime('5m')
      .sign(readAppleKey(stored)!),
  profile: ({ claims, callback }) =>
    standardProfile('apple', { ...claims, ...nameIn(callback.user) }),
};
