import { refuseFile } from './input-file.js';
import { MAX_RECORD, recordTooLong, type Row, USER_LISTS } from './row.js';

const LIST_KEY = new RegExp(`[{,]\\s*"(${USER_LISTS.join('|')})"\\s*:\\s*$`);

/** The text of an object that has not ended yet. */
interface Open {
  text: string;
  line: number;
  depth: number;
  hasList: boolean;
}

/**
 * Cuts JSON into its objects: those at the top or in a list at the top, and those in their `users`
 * lists. It only finds where each one ends, and leaves the grammar to `JSON.parse`.
 */
export class JsonSplitter {
  private line = 1;
  private inString = false;
  private escaped = false;
  private inTopList = false;
  private inUserList = false;
  private outer: Open | undefined;
  private inner: Open | undefined;
  private count = 0;

  constructor(
    private readonly file: string,
    private readonly withUsers: boolean,
  ) {}

  push(chunk: string): Row[] {
    const rows: Row[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const char = chunk[at]!;
      if (char === '\n') this.line++;
      const open = this.inUserList ? this.inner : this.outer;
      if (!open) {
        this.between(char);
        from = at;
      } else if (this.inString) {
        this.inString = this.escaped || char !== '"';
        this.escaped = !this.escaped && char === '\\';
      } else if (char === '"') {
        this.inString = true;
      } else if (char === '[' && open === this.outer && open.depth === 1) {
        open.text += chunk.slice(from, at);
        from = at;
        this.inUserList = LIST_KEY.test(open.text.slice(-200));
        if (this.inUserList) Object.assign(open, { text: `${open.text}[`, hasList: true });
        else open.depth++;
      } else if (char === '{' || char === '[') {
        open.depth++;
      } else if ((char === '}' || char === ']') && --open.depth === 0) {
        if (this.withUsers || !this.inUserList)
          rows.push(this.parse(open, chunk.slice(from, at + 1)));
        if (this.inUserList) this.inner = undefined;
        else this.outer = undefined;
      }
    }
    const open = this.inUserList ? this.inner : this.outer;
    if (open) open.text += chunk.slice(from);
    if (open && open.text.length > MAX_RECORD) throw recordTooLong(this.file, open.line);
    return rows;
  }

  end(): void {
    if (this.outer ?? this.inTopList)
      throw refuseFile(
        this.file,
        'The JSON is cut short, or lacks a bracket or a quote.',
        (this.inner ?? this.outer)?.line ?? this.line,
      );
  }

  private between(char: string): void {
    if (char === ',' || char <= ' ' || char === '\uFEFF') return;
    if (char === '{') {
      const open = { text: '', line: this.line, depth: 1, hasList: false };
      if (this.inUserList) this.inner = open;
      else [this.outer, this.count] = [open, this.count + 1];
    } else if (char === ']' && this.inUserList) this.inUserList = false;
    else if (!this.inUserList && char === (this.inTopList ? ']' : '['))
      this.inTopList = !this.inTopList;
    else
      throw refuseFile(this.file, 'The JSON has something other than an object here.', this.line);
  }

  private parse({ text: start, line, hasList }: Open, end: string): Row {
    const text = start + end;
    try {
      const value: unknown = JSON.parse(text);
      if (this.inUserList) return { line, value, within: this.count };
      return hasList ? { line, value, holder: this.count } : { line, value };
    } catch {
      // The parser's own message quotes the text, which may be a secret.
      throw refuseFile(
        this.file,
        'The object that starts here is not valid JSON. Look for a comment, a stray comma or a missing quote.',
        line,
      );
    }
  }
}
