import type * as Library from '@streamparser/json';
import { Refusal } from '../../../platform/errors/refusal.js';
import { refuseFile } from './input-file.js';
import { MAX_RECORD, recordTooLong, type Row, type Rows, type Text, USER_LISTS } from './row.js';

const MAX_DEPTH = 200;
const NOT_VALID =
  'The object that starts here is not valid JSON. Look for a comment, a stray comma or a missing quote.';

/** An object that has not ended yet. */
interface Open {
  parser: Library.TokenParser;
  line: number;
  depth: number;
  size: number;
  holder?: number;
}

/**
 * Gives the objects at the top or in a list at the top, and those in their `users` lists. The
 * library's own `paths` cannot: they know no lines, sizes or depths, and keep what they pass over.
 */
export async function* readJson(file: string, text: Text, withUsers: boolean): Rows {
  const { Tokenizer, TokenParser, TokenType: Type } = await import('@streamparser/json');
  const tokenizer = new Tokenizer({ separator: '\n' });
  const rows: Row[] = [];
  /** The top, and then each list and record that the next token is in. */
  const within: (Open | 'top' | 'list' | 'users')[] = ['top'];
  const record = () => within.findLast((place) => typeof place === 'object');
  let [line, count, offset, unread] = [1, 0, 0, 0];
  let key: unknown;

  function begin(isUser: boolean): Open {
    const open: Open = { parser: new TokenParser(), line, depth: 0, size: 0 };
    if (!isUser) count++;
    open.parser.onValue = ({ value, stack }) => {
      if (stack.length > 0) return;
      within.pop();
      if (!isUser) rows.push({ line: open.line, value, holder: open.holder });
      else if (withUsers) rows.push({ line: open.line, value, within: count });
    };
    within.push(open);
    return open;
  }

  function feed(open: Open, next: Library.ParsedTokenInfo): void {
    const { token, value } = next;
    const isOuter = open.depth === 1 && within.at(-2) !== 'users';
    if (token === Type.LEFT_BRACKET && isOuter && USER_LISTS.includes(key as string)) {
      open.holder = count;
      within.push('users');
    }
    if (token === Type.STRING) key = value;
    if (token === Type.LEFT_BRACE || token === Type.LEFT_BRACKET) open.depth++;
    if (token === Type.RIGHT_BRACE || token === Type.RIGHT_BRACKET) open.depth--;
    if (open.depth > MAX_DEPTH)
      throw refuseFile(file, `The JSON is nested more than ${MAX_DEPTH} deep.`, line);
    open.parser.write(next);
  }

  tokenizer.onToken = (next) => {
    const { token } = next;
    const place = within.at(-1)!;
    if (typeof place === 'object') place.size += next.offset - offset;
    [offset, unread] = [next.offset, 0];
    if (token === Type.SEPARATOR) line++;
    else if (typeof place === 'object') feed(place, next);
    else if (token === Type.LEFT_BRACE) feed(begin(place === 'users'), next);
    else if (token === Type.LEFT_BRACKET && place === 'top') within.push('list');
    else if (token === Type.RIGHT_BRACKET && place !== 'top') {
      within.pop();
      if (place === 'users') feed(record()!, next);
    } else if (token !== Type.COMMA) throw new SyntaxError();
  };

  for await (const chunk of text) {
    unread += chunk.length;
    try {
      // Files that were joined have a byte-order mark each.
      tokenizer.write(chunk.replaceAll('\uFEFF', ''));
    } catch (error) {
      if (error instanceof Refusal) throw error;
      // The library's own message quotes the text, which may be a secret.
      const place = within.at(-1);
      throw typeof place === 'object'
        ? refuseFile(file, NOT_VALID, place.line)
        : refuseFile(file, 'The JSON has something other than an object here.', line);
    }
    if (unread + (record()?.size ?? 0) > MAX_RECORD)
      throw recordTooLong(file, record()?.line ?? line);
    yield rows.splice(0);
  }
  const cutShort = () => {
    const problem = 'The JSON is cut short, or lacks a bracket or a quote.';
    throw refuseFile(file, problem, record()?.line ?? line);
  };
  tokenizer.onError = tokenizer.onToken = cutShort;
  tokenizer.end();
  if (within.length > 1) cutShort();
}
