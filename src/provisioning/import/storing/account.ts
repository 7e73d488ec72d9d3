import { randomUUID } from 'node:crypto';
import { Refusal } from '../../../platform/errors/refusal.js';
import { validate } from '../../../platform/validation/validate.js';
import { loginKey } from '../../../users/addresses.js';
import { NewUser } from '../../../users/user.dto.js';
import type { ForeignUser } from '../records.js';
import { BadRecord } from '../report.js';

/** OpenID Connect Core §2: at most 255 ASCII characters. */
const SUB = /^[\x20-\x7E]{1,255}$/;
const ROUNDED = /^\d([.,]\d+)?E\+\d+$|^\d{16,}\.0+$/i;
/** As a data frame writes a whole number. */
const WITH_POINT = /^(\d{1,15})\.0+$/;
const ISO_TIME =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?)?$/;

/** A user whose fields keep Postern's rules. */
export interface Account {
  type: 'account';
  from: ForeignUser;
  id: string;
  fields: Omit<NewUser, 'attributes' | 'expiresAt'>;
  expiresAt?: Date;
  usernameKey: string;
  emailKey: string | null;
  createdAt?: Date;
}

/** ISO 8601, in UTC unless it says otherwise, or seconds or milliseconds since 1970. */
export function timeOf(text: string): Date | undefined {
  if (/^(\d{9,10}|\d{12,13})$/.test(text))
    return new Date(Number(text) * (text.length > 10 ? 1 : 1000));
  const [, day, clock = '00:00', zone = 'Z'] =
    ISO_TIME.exec(text.replace(/^(\d{4})[/.](\d\d)[/.]/, '$1-$2-')) ?? [];
  const time = new Date(`${day}T${clock}${zone.replace('UTC', 'Z').replace(/^(.\d\d)$/, '$1:00')}`);
  const isReal = day !== undefined && new Date(day).toJSON()?.startsWith(day);
  return isReal && time.getTime() >= 0 && time.getUTCFullYear() < 9999 ? time : undefined;
}

/** A field of the profile that breaks a rule is left out. A name or an address that does stops the user. */
function checkedFields(input: Record<string, unknown>, warnings: string[]): NewUser {
  try {
    return validate(NewUser, input);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { field = 'username', message = error.message } = error.details.fields?.[0] ?? {};
    const [name = ''] = field.split('.');
    if (name === 'username' || name === 'email' || input[name] === undefined)
      throw new BadRecord(message);
    warnings.push(`${message} It is left out.`);
    return checkedFields({ ...input, [name]: undefined }, warnings);
  }
}

export function accountOf(from: ForeignUser, subPrefix: string): Account {
  const { email, warnings } = from;
  const id = from.id === undefined ? randomUUID() : subPrefix + from.id.replace(WITH_POINT, '$1');
  if (ROUNDED.test(from.id ?? ''))
    throw new BadRecord(
      'A spreadsheet has made a number of the id, and may have lost digits. Export it again as text.',
    );
  if (!SUB.test(id) || id === '.' || id === '..')
    throw new BadRecord('The id cannot be a sub, which has 1 to 255 ASCII characters.');
  // Someone who only ever signed in through another provider may have nothing but an id.
  const standIn = email ?? (from.id?.includes('|') ? from.id : undefined);
  const username =
    from.username ?? standIn?.replace(/[^\p{L}\p{M}\p{N}._@+-]|^[.@+-]/gu, '_').slice(0, 100);
  if (username === undefined)
    throw new BadRecord('It has neither a user name nor an e-mail address.');

  const input: Record<string, unknown> = { username, email };
  for (const [name, value] of Object.entries(from.profile))
    input[name] = typeof value === 'string' ? value.replace(/[\t\n\r]+/g, ' ') : value;
  const fields = checkedFields(input, warnings);
  const createdAt = from.createdAt === undefined ? undefined : timeOf(from.createdAt);
  if (from.createdAt !== undefined && from.createdAt !== '0' && !createdAt)
    warnings.push(
      'The time of its creation is not written like 2024-12-31T09:00:00Z, and is left out.',
    );
  if (
    Object.values(fields).some(
      (value) => typeof value === 'string' && /\uFFFD|Ã[\x80-\xBF]|â€/.test(value),
    )
  )
    warnings.push('A name looks garbled by an earlier change of encoding. It is kept as it is.');
  const expiresAt = from.expiresAt === undefined ? undefined : timeOf(from.expiresAt);
  // Without it, the account would last for ever.
  if (from.expiresAt !== undefined && !expiresAt)
    throw new BadRecord('Its end is not written like 2027-06-30 or 2027-06-30T17:00:00Z.');
  const emailKey = fields.email ? loginKey(fields.email) : null;
  return {
    type: 'account',
    from,
    id,
    fields,
    usernameKey: loginKey(fields.username),
    emailKey,
    createdAt,
    expiresAt,
  };
}
