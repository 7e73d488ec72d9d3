import { Fields } from '../reading/fields.js';
import type { Row } from '../reading/row.js';
import type { Table } from '../reading/table.js';
import type { ForeignRecord, Skipped } from '../records.js';
import { BadRecord, type Place, type Report } from '../report.js';
import type { PartRepository } from './part.repository.js';

export type Records = AsyncGenerator<ForeignRecord[]>;

export interface SourceContext {
  report: Report;
  parts: PartRepository;
  /** For the pass that the progress bar follows. */
  onRead: (bytes: number) => void;
}

/** The files of one kind of system, which are read together. */
export interface Source {
  /** What the file is, if it is one of this source's. `sample` is its first records. */
  take(table: Table, sample: Fields[]): string | undefined;
  read(): Records;
}

export type Mapper = (fields: Fields, place: Place, row: Row) => ForeignRecord | ForeignRecord[];

const NAMES = ['username', 'login', 'lower_name', 'email', 'client_id', 'user_id', 'name'];

export function skipped(of: Skipped['of'], fields: Fields, place: Place, reason: string): Skipped {
  const named = fields.has('model') ? new Fields(fields.raw('fields')) : fields;
  const name = NAMES.map((key) => named.raw(key)).find((value) => typeof value === 'string');
  // In a row whose cells have slipped, anything may stand there.
  const isName = name !== undefined && /^[^$\n]{1,100}$/.test(name);
  return { type: 'skipped', of, place, name: isName ? name.trim() : undefined, reason };
}

/** What `map` makes of one record. One that it cannot read is skipped. */
export function mapRow(file: string, row: Row, of: Skipped['of'], map: Mapper): ForeignRecord[] {
  const place = { file, line: row.line };
  const fields = new Fields(row.value);
  if (row.fault) return [skipped(of, fields, place, row.fault)];
  try {
    const records = [map(fields, place, row)].flat();
    for (const record of records)
      if (row.warning && 'warnings' in record) record.warnings.push(row.warning);
    return records;
  } catch (error) {
    if (!(error instanceof BadRecord)) throw error;
    return [skipped(of, fields, place, error.message)];
  }
}

/** The records of a table, less the object that wraps them. */
export async function* mapTable(
  table: Table,
  { onRead }: SourceContext,
  of: Skipped['of'],
  map: Mapper,
): Records {
  for await (const rows of table.rows({ onRead }))
    yield rows.flatMap((row) => (row.holder === undefined ? mapRow(table.file, row, of, map) : []));
}
