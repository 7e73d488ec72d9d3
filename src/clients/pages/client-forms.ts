import { KYC_MARKS } from '../../access/kyc.js';
import { choicesOf, type FormField } from '../../console/forms/form-fields.js';
import {
  DEVICE_CODE,
  GRANT_TYPES,
  type GrantType,
  TOKEN_EXCHANGE,
  WALLET_CLAIM_TYPES,
} from '../client.entity.js';

export const CLIENTS_PATH = '/admin/oauthclients';
export const APPLICATIONS_PATH = '/user/settings/applications';

const GRANT_LABELS: Record<GrantType, string> = {
  authorization_code: 'Authorization code',
  refresh_token: 'Refresh token',
  client_credentials: 'Client credentials',
  [DEVICE_CODE]: 'Device code',
  [TOKEN_EXCHANGE]: 'Token exchange',
};

export const NEW_CLIENT_VALUES = {
  confidential: true,
  grantTypes: ['authorization_code', 'refresh_token'],
  scopes: ['openid', 'profile', 'email'],
};

export const CLIENT_ID_FIELD: FormField = {
  name: 'id',
  label: 'Client id',
  hint: 'Optional. A random one by default.',
};

function basics(scopes: readonly string[]): FormField[] {
  return [
    { name: 'name', label: 'Name', required: true, hint: 'Users see it when they sign in.' },
    {
      name: 'redirectUris',
      label: 'Redirect URIs',
      kind: 'lines',
      hint: 'One on each line, exactly as the app sends it.',
    },
    {
      name: 'postLogoutRedirectUris',
      label: 'Addresses after signing out',
      kind: 'lines',
      hint: 'Optional. What the app may send as post_logout_redirect_uri, one on each line.',
    },
    {
      name: 'grantTypes',
      label: 'Grant types',
      kind: 'choices',
      choices: GRANT_TYPES.map((value) => ({ value, label: GRANT_LABELS[value] })),
    },
    { name: 'scopes', label: 'Scopes', kind: 'choices', choices: choicesOf(scopes) },
  ];
}

/** Reading a form needs no list of scopes; drawing it does. */
export function newAppFields(scopes: readonly string[] = []): FormField[] {
  return [
    ...basics(scopes),
    {
      name: 'confidential',
      label: 'Confidential',
      kind: 'flag',
      hint: 'It runs on a server and gets a secret. Untick this for a browser, mobile or desktop app.',
    },
  ];
}

/** What whoever owns an app decides about it. */
export function appFields(scopes: readonly string[] = []): FormField[] {
  return [
    ...basics(scopes),

    { name: 'backchannelLogoutUri', label: 'Back-channel logout URI' },
    {
      name: 'tokenFormat',
      label: 'Access tokens',
      kind: 'select',
      choices: [
        { value: 'jwt', label: 'JWT' },
        { value: 'opaque', label: 'Opaque' },
      ],
    },
    {
      name: 'requirePkce',
      label: 'Require PKCE',
      kind: 'flag',
      hint: 'A public client needs it in any case.',
    },
  ];
}

const LIFETIMES = {
  accessTokenTtl: 'Access token',
  idTokenTtl: 'ID token',
  refreshTokenTtl: 'Refresh token',
  codeTtl: 'Code',
};

/** What only an admin decides. */
export const POLICY_FIELDS: FormField[] = [
  {
    name: 'active',
    label: 'Active',
    kind: 'flag',
    hint: 'An inactive client signs nobody in, and its tokens are refused.',
  },
  { name: 'skipConsent', label: 'Skip consent', kind: 'flag', hint: 'For your own apps.' },
  {
    name: 'resourceServer',
    label: 'Resource server',
    kind: 'flag',
    hint: 'May introspect the access tokens of every client.',
  },
  {
    name: 'requireSecondFactor',
    label: 'Require a second factor',
    kind: 'flag',
    hint: 'Whoever has none is asked to add one.',
  },
  {
    name: 'uploadCheckUri',
    label: 'Upload check URI',
    hint: 'Asked each night which of the app’s entities that have files are gone.',
  },
  { name: 'allowPlainPkce', label: 'Allow plain PKCE', kind: 'flag' },
  ...Object.entries(LIFETIMES).map(([name, label]): FormField => ({
    name,
    label: `${label} lifetime`,
    kind: 'number',
    hint: 'In seconds. Empty means the server’s setting.',
  })),
  {
    name: 'trustedDomains',
    label: 'Trusted domains',
    kind: 'lines',
    hint: 'Pages on these hosts may start a sign-in through a provider with a bare link, and need no secret for its code.',
  },
  {
    name: 'requiredGroups',
    label: 'Only for members of these groups',
    kind: 'lines',
    hint: 'One name on each line. Any one will do.',
  },
  {
    name: 'requiredRoles',
    label: 'Only for holders of these roles',
    kind: 'lines',
    hint: 'One name on each line. Any one will do.',
  },
  {
    name: 'requiredRegions',
    label: 'Only for members of these regions',
    kind: 'lines',
    numeric: true,
    hint: 'One region id on each line. Any one will do.',
  },
  {
    name: 'delegatedClaims',
    label: 'May ask wallets, in Postern’s name, for',
    kind: 'choices',
    choices: choicesOf(WALLET_CLAIM_TYPES),
    hint: 'Only for a site that you trust as much as Postern.',
  },
  {
    name: 'requiredKyc',
    label: 'Only for users with a verified',
    kind: 'choices',
    choices: choicesOf(KYC_MARKS),
  },
];
