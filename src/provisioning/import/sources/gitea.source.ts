import { checkedHash } from '../hashes/encoded.js';
import { parseGiteaHash } from '../hashes/gitea-hash.js';
import { parseHashString } from '../hashes/hash-string.js';
import type { Fields } from '../reading/fields.js';
import type { Table } from '../reading/table.js';
import {
  type Credential,
  type ForeignClient,
  type ForeignUser,
  MUST_CHANGE,
  newUser,
  WAS_ADMIN,
} from '../records.js';
import { BadRecord, type Place } from '../report.js';
import { mapTable, type Records, type Source, type SourceContext } from './source.js';

const NOT_PEOPLE = [
  '',
  'an organisation',
  'a reserved name',
  'a reserved name',
  'a bot',
  'a remote user',
];
/** The `login_type`s that leave the password to another system. OAuth2's users may have one here too. */
const CHECKED_ELSEWHERE = [2, 3, 4, 5, 7];

function passwordOf(fields: Fields): Credential | undefined {
  if (CHECKED_ELSEWHERE.includes(fields.number('login_type') ?? 0))
    return { problem: 'Gitea had LDAP or another source check the password.' };
  const passwd = fields.text('passwd');
  if (passwd === undefined) return undefined;
  return checkedHash(() =>
    parseGiteaHash(fields.text('passwd_hash_algo') ?? 'pbkdf2', passwd, fields.text('salt') ?? ''),
  );
}

function userOf(fields: Fields, place: Place): ForeignUser {
  const type = fields.number('type') ?? 0;
  if (type !== 0)
    throw new BadRecord(`It is ${NOT_PEOPLE[type] ?? 'of an unknown type'}, not a person.`);
  // An account becomes active when its address is confirmed.
  const isActive = fields.flag('is_active');
  return newUser(place, {
    id: fields.text('id'),
    username: fields.text('name') ?? fields.text('lower_name'),
    email: fields.text('email'),
    emailVerified: isActive,
    disabled: isActive === false || fields.flag('prohibit_login'),
    createdAt: fields.text('created_unix'),
    profile: {
      name: fields.raw('full_name'),
      website: fields.raw('website'),
      locale: fields.raw('language'),
    },
    password: passwordOf(fields),
    warnings: [
      ...(fields.flag('is_admin') ? [WAS_ADMIN] : []),
      ...(fields.flag('must_change_password') ? [MUST_CHANGE] : []),
    ],
  });
}

function clientOf(fields: Fields, place: Place): ForeignClient {
  const id = fields.text('client_id');
  if (id === undefined) throw new BadRecord('It has no client_id.');
  // Before Gitea had this column, every app was confidential.
  const confidential = fields.flag('confidential_client') ?? true;
  const warnings = fields.flag('skip_secondary_authorization')
    ? [
        'Gitea asked its users only once. Here an app on their device is asked about each time, unless it skips consent.',
      ]
    : [];
  return {
    type: 'client',
    place,
    warnings,
    secret: checkedHash(
      () => parseHashString(fields.text('client_secret') ?? ''),
      'The secret’s hash',
    ),
    settings: {
      id,
      name: fields.text('name') ?? id,
      confidential,
      redirectUris: fields.texts('redirect_uris'),
      grantTypes: ['authorization_code', 'refresh_token'],
      scopes: ['openid', 'profile', 'email', 'groups', 'read:user'],
    },
  };
}

/** Gitea's tables `user` and `oauth2_application`. */
export class GiteaSource implements Source {
  private readonly users: Table[] = [];
  private readonly clients: Table[] = [];

  constructor(private readonly context: SourceContext) {}

  take(table: Table, sample: Fields[]): string | undefined {
    if (
      sample.some(
        (fields) =>
          fields.has('passwd_hash_algo') || (fields.has('lower_name') && fields.has('email')),
      )
    ) {
      this.users.push(table);
      return 'Gitea’s users';
    }
    if (!sample.some((fields) => fields.has('client_id') && fields.has('redirect_uris')))
      return undefined;
    this.clients.push(table);
    return 'Gitea’s applications';
  }

  async *read(): Records {
    for (const table of this.users) yield* mapTable(table, this.context, 'users', userOf);
    for (const table of this.clients) {
      this.context.report.note(
        table,
        'Gitea ignores letter case and a last slash in a redirect URI, and Postern does not. Check that each app sends its URI as it is registered.',
      );
      this.context.report.note(
        table,
        'Any user of Gitea could register an app. Here they all belong to the admins: delete those that you do not trust.',
      );
      yield* mapTable(table, this.context, 'clients', clientOf);
    }
  }
}
