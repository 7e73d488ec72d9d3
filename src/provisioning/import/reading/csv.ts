import { pipeline, Readable } from 'node:stream';
import { keyOf } from './columns.js';
import type { CsvHeader } from './csv-header.js';
import { refuseFile } from './input-file.js';
import { linesOf, type Row, type Rows, type Text } from './row.js';

const BATCH = 500;
const OPEN_QUOTE = 'A quote in the row that starts here is not closed.';
/** What databases write for no value, and how spreadsheets keep a number as text. */
const NULL = /^(\\N|NULL)$/;
const FORMULA = /^="(.*)"$/;
/** What keeps a spreadsheet from running a cell such as a phone number. A password keeps it. */
const DEFUSED = /^'(?=[=+\-@])/;

async function* below(file: string, text: Text, title: number): AsyncGenerator<string> {
  for await (const lines of linesOf(file, text)) {
    const kept = lines.slice(title);
    title = Math.max(0, title - lines.length);
    if (kept.length > 0) yield `${kept.join('\n')}\n`;
  }
}

/** The parameters of a hash hold commas, and a file that was written by hand does not quote them. */
function joinParameters(cells: string[]): string[] {
  const at = cells.findIndex((cell) => /\$(m|i|ln)=\d+$/.test(cell));
  const last = cells.findIndex((cell, index) => index > at && /^[lpt]=\d+\$/.test(cell));
  return at < 0 || last < 0
    ? cells
    : cells.toSpliced(at, last - at + 1, cells.slice(at, last + 1).join(','));
}

function rowOf(names: string[], found: string[], line: number): Row {
  const cells = found.length > names.length ? joinParameters(found) : found;
  const value: Record<string, string> = {};
  for (const [index, name] of names.entries()) {
    const cell = /pass/i.test(name)
      ? (cells[index] ?? '')
      : (cells[index] ?? '').replace(DEFUSED, '');
    if (name !== '') value[name] = NULL.test(cell) ? '' : cell.replace(FORMULA, '$1');
  }
  const width = names.findLastIndex(Boolean) + 1;
  const counts = `The row has ${cells.length} cells, and the header ${width}.`;
  if (cells.slice(width).some((cell) => cell.trim() !== ''))
    return { line, value, fault: `${counts} Quote a value that holds the delimiter.` };
  return cells.length < width
    ? { line, value, warning: `${counts} The rest count as empty.` }
    : { line, value };
}

function namesOf(file: string, cells: string[], line: number): string[] {
  const keys = cells.map(keyOf);
  const twice = cells.find((_, index) => keys[index] !== '' && keys.indexOf(keys[index]!) < index);
  if (twice)
    throw refuseFile(file, `The header has "${twice.trim()}" twice. Remove or rename one.`, line);
  return cells.map((cell) => cell.trim());
}

export async function* readCsv(file: string, text: Text, header: CsvHeader): Rows {
  const { CsvError, parse } = await import('csv-parse');
  const { delimiter } = header;
  const parser = parse({
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    trim: header.isPadded,
    max_record_size: 1024 * 1024,
  });
  // An error of either stream reaches the loop below.
  pipeline(
    Readable.from(below(file, text, header.line - 1), { highWaterMark: 1 }),
    parser,
    () => {},
  );

  let names: string[] | undefined;
  let rows: Row[] = [];
  let next = header.line;
  try {
    for await (const cells of parser as AsyncIterable<string[]>) {
      const line = next++;
      for (const cell of cells.filter((content) => content.includes('\n'))) {
        next += cell.split('\n').length - 1;
        // It has swallowed the rows up to the next quote.
        if (names && names.length > 1 && cell.split(delimiter).length >= names.length)
          throw refuseFile(file, OPEN_QUOTE, line);
      }
      if (!names) names = namesOf(file, cells, line);
      else if (cells.every((cell) => cell.trim() === '')) continue;
      else if (names.some((name, index) => name !== cells[index]?.trim()))
        rows.push(rowOf(names, cells, line));
      if (rows.length < BATCH) continue;
      yield rows;
      rows = [];
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw refuseFile(
      file,
      `A quote here or soon after is out of place or not closed (${error.code}).`,
      next,
    );
  }
  yield rows;
}
