import { choicesOf, type FormField } from '../../console/forms/form-fields.js';
import { SIGNING_ALGORITHMS } from '../client.entity.js';

/** What whoever owns an app decides about its keys and tokens. */
export const SECURITY_FIELDS: FormField[] = [
  {
    name: 'fapi2',
    label: 'Enforce FAPI 2.0',
    kind: 'flag',
    hint: 'Turns on signed assertions, pushed requests, DPoP and PKCE. It needs the keys below.',
  },
  {
    name: 'jwks',
    label: 'Public keys',
    kind: 'area',
    hint: 'A JSON Web Key Set, for assertions and signed requests.',
  },
  { name: 'jwksUri', label: 'Address of the public keys', hint: 'In place of the keys above.' },
  {
    name: 'privateKeyJwt',
    label: 'Signs assertions in place of a secret',
    kind: 'flag',
    hint: 'private_key_jwt. Its secret stops working.',
  },
  { name: 'requirePushedRequests', label: 'Require pushed requests (PAR)', kind: 'flag' },
  { name: 'requireSignedRequests', label: 'Require signed requests (JAR)', kind: 'flag' },
  {
    name: 'requireDpop',
    label: 'Require DPoP',
    kind: 'flag',
    hint: 'Its tokens work only together with a key that it holds.',
  },
  {
    name: 'signingAlgorithm',
    label: 'Sign its tokens with',
    kind: 'select',
    choices: choicesOf(SIGNING_ALGORITHMS),
  },
  {
    name: 'subjectType',
    label: 'Subjects',
    kind: 'select',
    choices: [
      { value: 'public', label: 'The same for every app' },
      { value: 'pairwise', label: 'Pairwise: its own' },
    ],
    hint: 'After a change, the app takes its users for new ones.',
  },
];

/** What only an admin decides. */
export const ADMIN_SECURITY_FIELDS: FormField[] = [
  ...SECURITY_FIELDS,
  { name: 'sector', label: 'Sector', hint: 'Pairwise clients of one sector share their subjects.' },
  {
    name: 'exchangeFrom',
    label: 'May exchange tokens that are meant for',
    kind: 'lines',
    hint: 'The resources that it serves, one URI on each line. Its own tokens need no entry.',
  },
  {
    name: 'exchangeTo',
    label: 'May exchange them for tokens for',
    kind: 'lines',
    hint: 'One resource URI on each line.',
  },
];
