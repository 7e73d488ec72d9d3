import { isKnownColumn, keyOf, namesSomeone } from './columns.js';

const DELIMITERS = [',', ';', '\t', '|'];
const LINES_SEARCHED = 50;

export interface CsvHeader {
  delimiter: string;
  /** Counted from 1. What stands above it is a title. */
  line: number;
  /** Spaces follow its delimiters, so those in the rows belong to no value either. */
  isPadded: boolean;
}

/** The line and the delimiter that give the most columns that we know. */
export function findHeader(head: string): CsvHeader | undefined {
  let best: CsvHeader | undefined;
  let mostKnown = 0;
  for (const [index, text] of head.split('\n', LINES_SEARCHED).entries()) {
    for (const delimiter of DELIMITERS) {
      // An address is a value, even if it is user@name.
      const keys = text
        .split(delimiter)
        .filter((cell) => !cell.includes('@'))
        .map(keyOf);
      const known = keys.filter(isKnownColumn).length + (text.includes(delimiter) ? 0.5 : 0);
      if (known <= mostKnown || !keys.some(namesSomeone)) continue;
      mostKnown = known;
      best = {
        delimiter,
        line: index + 1,
        isPadded: text.includes(`${delimiter} `) || text.includes(` ${delimiter}`),
      };
    }
  }
  return best;
}
