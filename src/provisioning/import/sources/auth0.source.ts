import { isRecord } from '../../../platform/http/parameters.js';
import { lostFactor } from '../hashes/totp-key.js';
import { COLUMNS } from '../reading/columns.js';
import { Fields } from '../reading/fields.js';
import type { Table } from '../reading/table.js';
import { attributesFrom, type ForeignUser } from '../records.js';
import { BadRecord, type Place } from '../report.js';
import { UnusedColumns } from './list.source.js';
import { listedUser, pathOf, spellingOf } from './listed-user.js';
import { mapTable, type Records, type Source, type SourceContext } from './source.js';

/** In the order in which they are believed. */
const KINDS = ['profiles', 'password hashes', 'bulk import file'] as const;
type Kind = (typeof KINDS)[number];

const BULK_ONLY = ['custom_password_hash', 'mfa_factors', 'app_metadata', 'user_metadata'];
const BULK = new Set([
  ...BULK_ONLY,
  ...'user_id email email_verified username given_name family_name name nickname picture phone_number phone_verified blocked password_hash'.split(
    ' ',
  ),
]);

const HASH_MARKS = [['tenant', 'connection'], ['alt_id'], ['password_set_date'], ['identifiers']];

function kindOf({ syntax }: Table, sample: Fields[]): Kind | undefined {
  // Any MongoDB export has `_id`, and many have `passwordHash`.
  const isHash = ({ names }: Fields) =>
    names.includes('_id') && HASH_MARKS.some((marks) => marks.every((key) => names.includes(key)));
  const isProfile = (fields: Fields) => {
    const id = fields.raw(spellingOf(fields, 'id'));
    return (
      typeof id === 'string' &&
      (/^'?auth0\|/.test(id) || (fields.has('user_id') && id.includes('|')))
    );
  };
  const fitsBulk = ({ names }: Fields) =>
    names.includes('email') && names.every((name) => BULK.has(name));
  if (sample.some(isHash)) return 'password hashes';
  if (sample.some(isProfile)) return 'profiles';
  const isBulk =
    sample.some(
      (fields) =>
        BULK_ONLY.some((key) => fields.has(key)) && !fields.has('id') && !fields.has('sub'),
    ) ||
    (syntax === 'JSON' && sample.every(fitsBulk) && sample.some((fields) => fields.has('user_id')));
  return isBulk ? 'bulk import file' : undefined;
}

/** Its CSV has an apostrophe before each text, against formulas. */
function unescaped(fields: Fields): Fields {
  const id = fields.raw(spellingOf(fields, 'id'));
  if (typeof id !== 'string' || !id.startsWith("'") || !isRecord(fields.source)) return fields;
  const plain = Object.entries(fields.source).map(([name, value]) => [
    name,
    typeof value === 'string' ? value.replace(/^'/, '') : value,
  ]);
  return new Fields(Object.fromEntries(plain));
}

function hashedUser(fields: Fields, place: Place): ForeignUser {
  const key = fields.text('alt_id') ?? fields.text('_id');
  if (key === undefined) throw new BadRecord('It has no _id.');
  const user = listedUser(fields, place, `auth0|${key.replace(/^auth0\|/, '')}`);
  for (const identifier of fields.each('identifiers')) {
    if (identifier.text('type') === 'username') user.username ??= identifier.text('value');
    if (identifier.text('type') !== 'email' || user.email !== undefined) continue;
    user.email = identifier.text('value');
    user.emailVerified = identifier.flag('verified');
  }
  return user;
}

function profiledUser(fields: Fields, place: Place, prefix: string): ForeignUser {
  const id = fields.text(spellingOf(fields, 'id'));
  const user = listedUser(fields, place, id && prefix + id);
  // Users can write their own user_metadata, so nothing that grants access is read from there.
  const metadata = fields.inner('app_metadata');
  const holders = isRecord(metadata.raw('authorization'))
    ? [metadata, metadata.inner('authorization')]
    : [metadata];
  for (const holder of holders) {
    user.roles.push(...holder.texts('roles'));
    user.groups.push(...holder.texts('groups').map(pathOf));
  }
  user.attributes = [
    ...attributesFrom(metadata.source, ['roles', 'groups', 'authorization']),
    ...attributesFrom(fields.inner('user_metadata').source, [], true),
  ];
  if (fields.list('multifactor').length > 0 && user.totp.length === 0)
    user.warnings.push(lostFactor('A second factor whose secret is not in this file'));
  return user;
}

/** Auth0's export of profiles, its export of hashes, and its format for bulk imports. */
export class Auth0Source implements Source {
  private readonly files: { table: Table; kind: Kind }[] = [];

  constructor(private readonly context: SourceContext) {}

  take(table: Table, sample: Fields[]): string | undefined {
    const kind = kindOf(table, sample);
    if (!kind) return undefined;
    this.files.push({ table, kind });
    if (kind === 'bulk import file' && sample.some((fields) => fields.has('user_id')))
      this.context.report.note(
        table,
        'Each sub is "auth0|" and the user_id, as Auth0 makes it. To keep a user_id as it is, call the field id.',
      );
    return `Auth0’s ${kind}`;
  }

  async *read(): Records {
    const { parts, report } = this.context;
    const kinds = new Set(this.files.map(({ kind }) => kind));
    for (const { table, kind } of this.files) {
      if (kind === 'password hashes' && kinds.size === 1)
        report.note(
          table,
          'It has no names, and does not say who is blocked. Import it together with the export of profiles.',
        );
      const unused = new UnusedColumns([
        'app_metadata',
        'user_metadata',
        'multifactor',
        ...COLUMNS.id,
      ]);
      const records = mapTable(table, this.context, 'users', (fields, place) => {
        if (kind === 'password hashes') return hashedUser(fields, place);
        unused.see(fields);
        return profiledUser(unescaped(fields), place, kind === 'profiles' ? '' : 'auth0|');
      });
      for await (const batch of records)
        yield kinds.size === 1 ? batch : await parts.keep(batch, KINDS.indexOf(kind), 'email');
      unused.tell(this.context, table);
    }
    yield* parts.joined();
  }
}
