import { checkedHash } from '../hashes/encoded.js';
import { hashCredential, parseHashString } from '../hashes/hash-string.js';
import { addTotp, toBase32 } from '../hashes/totp-key.js';
import { Fields } from '../reading/fields.js';
import { type ForeignClient, type ForeignUser, newUser, WAS_ADMIN } from '../records.js';
import { BadRecord, type Place } from '../report.js';

/** A reference is a primary key, or a list that holds a natural key. */
function referenceOf(value: unknown): { id?: string; name?: string } {
  const key = new Fields({ key: [value].flat()[0] }).text('key');
  return Array.isArray(value) ? { name: key } : { id: key };
}

export function djangoUser(
  record: Fields,
  place: Place,
  groupNames: Map<string, string>,
): ForeignUser {
  const fields = record.inner('fields');
  const user = newUser(place, {
    id: record.text('pk'),
    username: fields.text('username'),
    email: fields.text('email'),
    disabled: fields.flag('is_active') === false,
    createdAt: fields.text('date_joined'),
    profile: {
      givenName: fields.raw('first_name'),
      familyName: fields.raw('last_name'),
      name: fields.raw('name'),
    },
    password: hashCredential(fields.text('password')),
    warnings: fields.flag('is_superuser') ? [WAS_ADMIN] : [],
  });
  for (const { id = '', name = groupNames.get(id) } of fields.list('groups').map(referenceOf)) {
    if (name) user.groups.push([name]);
    else
      user.warnings.push(
        `The group ${id.slice(0, 40)} is not in these files. Dump auth.group too.`,
      );
  }
  return user;
}

/** A device of django-otp, or an address of django-allauth, as a part of its user. */
export function djangoAddition(fields: Fields, place: Place): ForeignUser[] {
  const { id, name } = referenceOf(fields.raw('user'));
  const part = newUser(place, { id, username: name });
  if (fields.has('email'))
    return fields.flag('verified') && fields.flag('primary') !== false
      ? [{ ...part, email: fields.text('email'), emailVerified: true }]
      : [];
  if (fields.flag('confirmed') === false) return [];
  const key = fields.text('key') ?? '';
  const isSound = /^([\da-f]{2})+$/i.test(key) && !fields.number('t0');
  addTotp(part, {
    secret: isSound ? toBase32(Buffer.from(key, 'hex')) : '',
    digits: fields.number('digits'),
    period: fields.number('step'),
  });
  return [part];
}

/** An application of Django OAuth Toolkit. */
export function djangoClient(fields: Fields, place: Place): ForeignClient {
  const id = fields.text('client_id');
  const grant = fields.text('authorization_grant_type');
  if (id === undefined) throw new BadRecord('It has no client_id.');
  if (grant !== 'authorization-code' && grant !== 'client-credentials')
    throw new BadRecord(
      'Postern has neither the password grant nor the implicit and hybrid flows.',
    );
  const secret = fields.text('client_secret') ?? '';
  const isHashed = fields.flag('hash_client_secret') ?? secret.includes('$');
  const urisIn = (name: string) => fields.text(name)?.split(/\s+/) ?? [];
  const warnings =
    fields.text('algorithm') === 'HS256'
      ? ['Its ID tokens were signed with its secret. Here they are signed with RS256.']
      : [];
  return {
    type: 'client',
    place,
    warnings,
    secret: isHashed
      ? checkedHash(() => parseHashString(secret), 'The secret’s hash')
      : { plain: secret },
    settings: {
      id,
      name: fields.text('name') ?? id,
      confidential: fields.text('client_type') === 'confidential',
      redirectUris: urisIn('redirect_uris'),
      postLogoutRedirectUris: urisIn('post_logout_redirect_uris'),
      grantTypes:
        grant === 'authorization-code'
          ? ['authorization_code', 'refresh_token']
          : ['client_credentials'],
      scopes: ['openid', 'profile', 'email'],
      skipConsent: fields.flag('skip_authorization') ?? false,
    },
  };
}
