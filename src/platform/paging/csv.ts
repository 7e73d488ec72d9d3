import { Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { Page } from './paging.js';

/** A spreadsheet runs a cell that starts with one of these, even in quotes. */
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;

function cell(value: unknown): string {
  const plain = value instanceof Date ? value.toISOString() : (value ?? '');
  const text = typeof plain === 'string' ? plain : JSON.stringify(plain);
  // Where the separator is a semicolon, a spreadsheet would start a new cell after one, or
  // after a line break.
  const defused = text.replace(/[;\t\r\n](?=[\s"]*[=+\-@＝＋－＠])/g, "$&'");
  return `"${FORMULA.test(defused) ? "'" : ''}${defused.replaceAll('"', '""')}"`;
}

/** RFC 4180, a page at a time, so that a long list never sits in memory. */
export async function* pagedCsv(
  columns: readonly string[],
  rowsOf: (page: { cursor?: string; limit: number }) => Promise<Page<unknown[]>>,
): AsyncGenerator<string> {
  // Without the byte order mark, Excel does not read UTF-8.
  yield `\uFEFF${columns.join()}\r\n`;
  let cursor: string | undefined;
  do {
    const page = await rowsOf({ cursor, limit: 1000 });
    yield page.items.map((row) => `${row.map(cell).join()}\r\n`).join('');
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}

export function sendCsv(reply: FastifyReply, name: string, lines: AsyncIterable<string>): void {
  reply
    .type('text/csv; charset=utf-8')
    .header('content-disposition', `attachment; filename="${name}.csv"`)
    .send(Readable.from(lines));
}
