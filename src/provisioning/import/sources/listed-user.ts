import { PROFILE_FIELDS } from '../../../users/profile.js';
import { parseCustomHash } from '../hashes/auth0-hash.js';
import { checkedHash } from '../hashes/encoded.js';
import { hashCredential, mayBeHash } from '../hashes/hash-string.js';
import { addTotpText, lostFactor } from '../hashes/totp-key.js';
import { type Column, COLUMNS } from '../reading/columns.js';
import type { Fields } from '../reading/fields.js';
import { type ForeignUser, newUser, WAS_ADMIN } from '../records.js';
import type { Place } from '../report.js';

const PROFILE = PROFILE_FIELDS.filter((field) => field !== 'address');

/** The spelling under which this record has the column. */
export function spellingOf(fields: Fields, column: Column): string {
  const spellings: readonly string[] = COLUMNS[column];
  return spellings.find((key) => fields.has(key)) ?? spellings[0]!;
}

/** `/a/b` as Keycloak writes a group within a group, or `a:b` as Postern does. */
export function pathOf(group: string): string[] {
  return group
    .split(group.startsWith('/') ? '/' : ':')
    .map((part) => part.trim())
    .filter(Boolean);
}

/** A word for a state means that state, whatever its column is called. */
function keepsOut(fields: Fields, key: string, flagThatDoes: boolean): boolean {
  const text = fields.text(key) ?? '';
  if (/^(active|enabled)$/i.test(text)) return false;
  return (
    /^(inactive|disabled|blocked|locked|suspended)$/i.test(text) ||
    fields.flag(key) === flagThatDoes
  );
}

function readPassword(user: ForeignUser, fields: Fields): void {
  const key = spellingOf(fields, 'password');
  const [hash, password] = [fields.text(spellingOf(fields, 'hash')), fields.text(key)];
  if (fields.raw('custom_password_hash') !== undefined) {
    user.password = checkedHash(() => parseCustomHash(fields.inner('custom_password_hash')));
  } else if (hash !== undefined || password === undefined || mayBeHash(password)) {
    user.password = hashCredential(hash ?? password);
  } else {
    const typed = fields.raw(key);
    user.password = { plain: typeof typed === 'string' ? typed : password };
    if (user.password.plain !== password)
      user.warnings.push('The password starts or ends with a space, which is kept.');
  }
}

function readFactors(user: ForeignUser, fields: Fields): void {
  const totp = fields.text(spellingOf(fields, 'totp')) ?? '';
  if (!/^(|false|no|0)$/i.test(totp)) addTotpText(user, totp);
  for (const factor of fields.each('mfa_factors')) {
    if (factor.has('totp')) addTotpText(user, factor.inner('totp').text('secret') ?? '');
    else user.warnings.push(lostFactor('A second factor by text message or mail'));
  }
}

/** A user from the columns in `COLUMNS`, which cover Auth0's names too. */
export function listedUser(fields: Fields, place: Place, id: string | undefined): ForeignUser {
  const at = (column: Column) => spellingOf(fields, column);
  const user = newUser(place, {
    id,
    username: fields.text(at('username')),
    email: fields.text(at('email')),
    emailVerified: fields.flag(at('emailVerified')),
    phoneVerified: fields.flag(at('phoneVerified')),
    // Of two columns that disagree, the one that keeps someone out wins.
    disabled:
      COLUMNS.enabled.some((key) => keepsOut(fields, key, false)) ||
      COLUMNS.disabled.some((key) => keepsOut(fields, key, true)),
    createdAt: fields.text(at('createdAt')),
    roles: fields.texts(at('roles')),
    groups: fields.texts(at('groups')).map(pathOf),
  });
  for (const field of PROFILE) {
    const value = fields.raw(at(field));
    if (value !== undefined) user.profile[field] = value;
  }
  if (!user.disabled && fields.has(at('enabled')) && fields.raw(at('enabled')) === undefined)
    user.warnings.push('It does not say whether the user is enabled, so they are.');
  readPassword(user, fields);
  readFactors(user, fields);
  if (fields.flag(at('admin'))) user.warnings.push(WAS_ADMIN);
  return user;
}
