import { expect, test } from '@jest/globals';
import * as oidc from 'openid-client';
import { DEVICE_CODE } from '../kit/app.js';
import { usePostern } from '../kit/postern.js';

const postern = usePostern();

const OPTIONS = { execute: [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks] };

function discover(app, method, more = {}) {
  return oidc.discovery(new URL(postern.issuer), app.id, undefined, method(app.secret), {
    ...OPTIONS,
    ...more,
  });
}

async function signIn(config, user) {
  const checks = {
    pkceCodeVerifier: oidc.randomPKCECodeVerifier(),
    expectedState: oidc.randomState(),
    expectedNonce: oidc.randomNonce(),
    maxAge: 60,
  };
  const url = oidc.buildAuthorizationUrl(config, {
    redirect_uri: 'https://app.test/callback',
    scope: 'openid profile email',
    state: checks.expectedState,
    nonce: checks.expectedNonce,
    max_age: '60',
    code_challenge: await oidc.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
    code_challenge_method: 'S256',
  });
  const consent = await (await postern.browser().open(url)).signIn(user);
  return oidc.authorizationCodeGrant(config, new URL((await consent.approve()).location), checks);
}

test.each(['ClientSecretBasic', 'ClientSecretPost', 'None'])(
  'discovery, code with PKCE, userinfo, refresh and revocation work with %s',
  async (method) => {
    const config = await discover(
      await postern.addApp({ confidential: method !== 'None' }),
      oidc[method],
    );
    const user = await postern.addUser({ name: 'Ünal Öz' });
    const tokens = await signIn(config, user);
    const claims = {
      sub: user.id,
      preferred_username: user.username,
      name: 'Ünal Öz',
      email: user.email,
      email_verified: false,
    };
    expect(tokens.claims()).toMatchObject(claims);
    expect(await oidc.fetchUserInfo(config, tokens.access_token, user.id)).toMatchObject(claims);

    const refreshed = await oidc.refreshTokenGrant(config, tokens.refresh_token);
    expect(refreshed.refresh_token).not.toBe(tokens.refresh_token);
    expect(refreshed.claims()).toMatchObject({
      ...claims,
      auth_time: tokens.claims().auth_time,
      sid: tokens.claims().sid,
    });

    await oidc.tokenRevocation(config, refreshed.refresh_token);
    await expect(oidc.refreshTokenGrant(config, refreshed.refresh_token)).rejects.toMatchObject({
      error: 'invalid_grant',
    });
  },
);

test('client credentials and introspection work, from RFC 8414 metadata', async () => {
  const app = await postern.addApp({ grantTypes: ['client_credentials'], scopes: ['read:issue'] });
  const config = await discover(app, oidc.ClientSecretBasic, { algorithm: 'oauth2' });
  const { access_token } = await oidc.clientCredentialsGrant(config);
  expect(await oidc.tokenIntrospection(config, access_token)).toMatchObject({
    active: true,
    sub: app.id,
    scope: 'read:issue',
  });
});

test('the device flow works', async () => {
  const config = await discover(
    await postern.addApp({ confidential: false, grantTypes: [DEVICE_CODE] }),
    oidc.None,
  );
  const { user, browser } = await postern.signedIn();
  const device = await oidc.initiateDeviceAuthorization(config, { scope: 'openid' });
  await (await browser.open(device.verification_uri_complete)).approve();
  expect((await oidc.pollDeviceAuthorizationGrant(config, device)).claims().sub).toBe(user.id);
});

test('a client registers itself and signs a user in', async () => {
  const { token } = await postern.admin('POST', '/registration-tokens', {});
  const metadata = { redirect_uris: ['https://app.test/callback'] };
  const config = await oidc.dynamicClientRegistration(
    new URL(postern.issuer),
    metadata,
    undefined,
    { ...OPTIONS, initialAccessToken: token },
  );
  const user = await postern.addUser();
  expect((await signIn(config, user)).claims().email).toBe(user.email);
});
