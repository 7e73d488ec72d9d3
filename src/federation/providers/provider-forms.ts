import { WALLET } from '../../access/assurance.js';
import type { FormField } from '../../console/forms/form-fields.js';
import { DIALECTS } from '../upstream/upstreams.js';
import { ProviderView } from './provider.dto.js';
import { UPSTREAM_KINDS } from './provider.entity.js';

const NAME: FormField = { name: 'name', label: 'Name', hint: 'On its button.' };
const CLIENT_ID: FormField = {
  name: 'clientId',
  label: 'Client id',
  required: true,
  hint: 'For Apple, the Services ID.',
};
const ISSUER: FormField = {
  name: 'issuer',
  label: 'Issuer',
  hint: 'Needed for OpenID Connect. Otherwise only for one Entra tenant or a GitHub Enterprise Server.',
};
const APPLE: FormField[] = [
  { name: 'teamId', label: 'Apple’s Team ID' },
  { name: 'keyId', label: 'Apple’s Key ID' },
];

export const NEW_PROVIDER_FIELDS: FormField[] = [
  {
    name: 'kind',
    label: 'Kind',
    kind: 'select',
    choices: UPSTREAM_KINDS.map((value) => ({
      value,
      label: DIALECTS[value].name ?? 'OpenID Connect',
    })),
  },
  {
    name: 'id',
    label: 'Id',
    required: true,
    hint: 'Such as google. The redirect URI ends in /federation/ID/callback.',
  },
  NAME,
  ISSUER,
  CLIENT_ID,
  {
    name: 'clientSecret',
    label: 'Client secret',
    kind: 'password',
    required: true,
    hint: 'For Apple, paste the content of the .p8 file.',
  },
  ...APPLE,
];

const ENDPOINTS = {
  authorizationEndpoint: 'Authorization endpoint',
  tokenEndpoint: 'Token endpoint',
  userinfoEndpoint: 'Userinfo endpoint',
  jwksUri: 'Address of the keys',
};

export function connectionFields({ kind }: ProviderView): FormField[] {
  return [
    CLIENT_ID,
    {
      name: 'clientSecret',
      label: 'New client secret',
      kind: 'password',
      hint: 'Empty keeps the present one.',
    },
    ISSUER,
    ...(kind === 'apple' ? APPLE : []),
    ...(kind === 'entra'
      ? [
          {
            name: 'tenants',
            label: 'Only these tenants',
            kind: 'lines',
            hint: 'One tenant id on each line.',
          } as const,
        ]
      : []),
    {
      name: 'scopes',
      label: 'Scopes',
      kind: 'lines',
      hint: 'One on each line. Here and below, empty means the usual.',
    },
    ...Object.entries(ENDPOINTS).map(([name, label]) => ({ name, label })),
    {
      name: 'tokenAuthMethod',
      label: 'Send the secret',
      kind: 'select',
      choices: [
        { value: '', label: 'As usual' },
        { value: 'basic', label: 'By HTTP Basic' },
        { value: 'post', label: 'In the form' },
      ],
    },
  ];
}

export function policyFields({ kind }: ProviderView): FormField[] {
  return kind === WALLET ? POLICY_FIELDS.slice(0, 4) : POLICY_FIELDS;
}

/** A wallet has the first four. */
const POLICY_FIELDS: FormField[] = [
  NAME,
  { name: 'active', label: 'Active', kind: 'flag' },
  {
    name: 'signUp',
    label: 'A first sign-in creates an account',
    kind: 'select',
    choices: [
      { value: '', label: 'As POSTERN_SIGN_UP says' },
      { value: 'open', label: 'For anyone' },
      { value: 'invite', label: 'For invited addresses' },
      { value: 'closed', label: 'For nobody' },
    ],
  },
  { name: 'defaultRoles', label: 'Roles of a new account', kind: 'lines' },
  {
    name: 'allowedDomains',
    label: 'Only for verified addresses at',
    kind: 'lines',
    hint: 'One domain on each line. Empty means no limit.',
  },
  {
    name: 'trusted',
    label: 'Trusted',
    kind: 'flag',
    hint: 'Links to the account with the same address by itself, if both sides have verified it.',
  },
  {
    name: 'routedDomains',
    label: 'Send these domains here',
    kind: 'lines',
    hint: 'Whoever types such an address at sign-in goes to this provider.',
  },
  {
    name: 'mappings',
    label: 'Mappings',
    kind: 'lines',
    hint: 'One on each line, such as groups=staff -> role:editor or hd=example.com -> group:Acme. Map only claims that people cannot set themselves.',
  },
];
