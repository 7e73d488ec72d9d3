import { refuseFile } from './input-file.js';

/** One record of a file, whatever its syntax. */
export interface Row {
  line: number;
  value: unknown;
  /** Why it cannot be read. */
  fault?: string;
  /** What is odd about it. */
  warning?: string;
  /** For an item of a `users` list: the number of the object that has the list. */
  within?: number;
  /** For an object that has such a list, which is emptied here: its number. */
  holder?: number;
}

export type Text = AsyncIterable<string>;
export type Rows = AsyncGenerator<Row[]>;

/** The lists that can be too long to hold. Keycloak has both. */
export const USER_LISTS = ['users', 'federatedUsers'];

/** In characters. A large realm without its users is the largest that a record gets. */
export const MAX_RECORD = 32 * 1024 * 1024;

export function recordTooLong(file: string, line: number): Error {
  return refuseFile(file, 'The record that starts here has over 32 MB, or never ends.', line);
}

/** Whole lines, a chunk's worth at a time. */
export async function* linesOf(file: string, text: Text): AsyncGenerator<string[]> {
  let rest = '';
  let count = 0;
  for await (const chunk of text) {
    const lines = chunk.split('\n');
    lines[0] = rest + lines[0]!;
    rest = lines.pop()!;
    count += lines.length;
    if (rest.length > MAX_RECORD) throw recordTooLong(file, count + 1);
    yield lines;
  }
  if (rest !== '') yield [rest];
}
