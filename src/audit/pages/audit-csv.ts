import { AuditSearch } from '../audit-search.js';
import { type AuditEventView, AuditQuery } from '../audit.dto.js';

const COLUMNS = [
  'id',
  'at',
  'action',
  'actorType',
  'actorId',
  'clientId',
  'ip',
  'targetId',
  'details',
  'actorName',
  'targetName',
  'changes',
  'about',
  'aboutCount',
] as const;

/** A spreadsheet runs a cell that starts with one of these, even in quotes. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

function cell(value: AuditEventView[keyof AuditEventView]): string {
  const plain = value instanceof Date ? value.toISOString() : (value ?? '');
  const text = typeof plain === 'string' ? plain : JSON.stringify(plain);
  // Where the separator is a semicolon, a spreadsheet would start a new cell after one, or
  // after a line break.
  const defused = text.replace(/[;\t\r\n](?=[\s"]*[=+\-@＝＋－＠])/g, "$&'");
  return `"${FORMULA.test(defused) ? "'" : ''}${defused.replaceAll('"', '""')}"`;
}

/** RFC 4180, a page at a time, so that a year's log never sits in memory. */
export async function* auditCsv(search: AuditSearch, query: AuditQuery): AsyncGenerator<string> {
  // Without the byte order mark, Excel does not read UTF-8.
  yield `\uFEFF${COLUMNS.join()}\r\n`;
  let cursor: string | undefined;
  do {
    const page = await search.search({ ...query, cursor, limit: 1000 });
    yield page.items
      .map((event) => `${COLUMNS.map((column) => cell(event[column])).join()}\r\n`)
      .join('');
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}
