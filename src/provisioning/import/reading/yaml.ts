import { refuseFile } from './input-file.js';
import { linesOf, recordTooLong, type Row, type Rows, type Text, USER_LISTS } from './row.js';

/** A list is parsed in parts of about this many characters. */
const PART = 128 * 1024;
/** The parser takes about a hundred times the text's size in memory. */
const MAX_PART = 2 * 1024 * 1024;

export function isYaml(head: string): boolean {
  return /^ *-(\s+#.*)*\s+\{? ?"?\w+"?:\s/m.test(head) || /^realm: /m.test(head);
}

async function parsePart(file: string, text: string, firstLine: number): Promise<Row[]> {
  const { isMap, isNode, isSeq, LineCounter, parseAllDocuments } = await import('yaml');
  const lineCounter = new LineCounter();
  const lineAt = (offset = 0) => firstLine + lineCounter.linePos(offset).line - 1;
  // Every value stays text: a salt or an id may look like a number.
  const options = { schema: 'failsafe', customTags: ['null' as const], lineCounter };

  return [...parseAllDocuments(text, options)].flatMap((document) => {
    const [error] = document.errors;
    if (error)
      throw refuseFile(file, `This is not valid YAML (${error.code}).`, lineAt(error.pos[0]));
    const rowsOf = (node: unknown): Row[] => {
      if (isSeq(node)) return node.items.flatMap(rowsOf);
      if (!isNode(node)) return [];
      const line = lineAt(node.range?.[0]);
      const users = USER_LISTS.flatMap((key) => {
        const list: unknown = isMap(node) ? node.get(key) : undefined;
        return isSeq(list) ? rowsOf(list).map((row) => ({ ...row, within: line })) : [];
      });
      try {
        const value: unknown = node.toJS(document);
        if (value === null) return [];
        return [...users, { line, value, holder: users.length > 0 ? line : undefined }];
      } catch {
        throw refuseFile(file, 'An alias here has no anchor nearby, or there are too many.', line);
      }
    };
    return rowsOf(document.contents);
  });
}

export async function* readYaml(file: string, text: Text): Rows {
  let part = '';
  let firstLine = 1;
  let line = 0;
  let isList: boolean | undefined;
  for await (const lines of linesOf(file, text)) {
    for (const content of lines) {
      line++;
      const startsItem = /^-(\s|$)/.test(content);
      if (startsItem || /^\w/.test(content)) isList ??= startsItem;
      if (isList && startsItem && part.length > PART) {
        yield await parsePart(file, part, firstLine);
        [part, firstLine] = ['', line];
      }
      part += `${content}\n`;
    }
    if (part.length <= MAX_PART) continue;
    throw isList
      ? recordTooLong(file, firstLine)
      : refuseFile(file, 'YAML of over 2 MB must be a list at its top level, not indented.');
  }
  yield await parsePart(file, part, firstLine);
}
