import { isRecord } from '../../../platform/http/parameters.js';
import { Fields } from '../reading/fields.js';
import type { Table } from '../reading/table.js';
import type { ForeignRecord } from '../records.js';
import { counted, type Place } from '../report.js';
import { djangoAddition, djangoClient, djangoUser } from './django-records.js';
import { mapRow, type Records, type Source, type SourceContext } from './source.js';
import { ADDITION } from './user-parts.js';

const MODELS = new Map<unknown, 'group' | 'addition' | 'client'>([
  ['auth.group', 'group'],
  ['otp_totp.totpdevice', 'addition'],
  ['account.emailaddress', 'addition'],
  ['oauth2_provider.application', 'client'],
]);

/** A project's own user model may have any name, and has Django's fields. */
function kindOf(value: unknown) {
  if (!isRecord(value) || !isRecord(value.fields)) return undefined;
  const isUser =
    value.model === 'auth.user' || ('password' in value.fields && 'last_login' in value.fields);
  return isUser ? 'user' : MODELS.get(value.model);
}

/** Fixtures from `manage.py dumpdata`. */
export class DjangoSource implements Source {
  private readonly tables: Table[] = [];
  private readonly groupNames = new Map<string, string>();
  private hasAdditions = false;

  constructor(private readonly context: SourceContext) {}

  take(table: Table, sample: Fields[]): string | undefined {
    if (!sample.some((record) => record.has('model') && isRecord(record.raw('fields'))))
      return undefined;
    this.tables.push(table);
    return 'A Django fixture';
  }

  async *read(): Records {
    const { parts, report, onRead } = this.context;
    for (const table of this.tables) yield* this.survey(table);
    for (const table of this.tables) {
      let others = 0;
      for await (const rows of table.rows({ onRead })) {
        const all = (
          kind: string,
          of: 'users' | 'clients',
          map: (record: Fields, place: Place) => ForeignRecord | ForeignRecord[],
        ) =>
          rows
            .filter((row) => (row.fault ? 'user' : kindOf(row.value)) === kind)
            .flatMap((row) => mapRow(table.file, row, of, map));
        others += rows.filter((row) => !row.fault && !kindOf(row.value)).length;
        yield all('client', 'clients', (record, place) =>
          djangoClient(record.inner('fields'), place),
        );
        const users = all('user', 'users', (record, place) =>
          djangoUser(record, place, this.groupNames),
        );
        yield this.hasAdditions ? await parts.keep(users, 0, 'username') : users;
        const additions = all('addition', 'users', (record, place) =>
          djangoAddition(record.inner('fields'), place),
        );
        if (additions.length > 0) yield await parts.keep(additions, ADDITION, 'username');
      }
      if (others > 0)
        report.note(table, `Left aside: ${counted(others, 'record')} of other models.`);
    }
    yield* parts.joined();
  }

  /** Groups, and what adds to a user, may come after the users or in another file. */
  private async *survey(table: Table): Records {
    for await (const rows of table.rows()) {
      this.hasAdditions ||= rows.some(({ value }) => kindOf(value) === 'addition');
      const groups = rows.filter(({ value }) => kindOf(value) === 'group');
      yield groups.flatMap((row) =>
        mapRow(table.file, row, 'users', (record, place) => {
          const name = record.inner('fields').text('name');
          if (name === undefined) return [];
          this.groupNames.set(record.text('pk') ?? name, name);
          return { type: 'group', place, path: [name], roles: [] };
        }),
      );
    }
  }
}
