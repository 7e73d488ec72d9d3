import { type InputFile, refuseFile } from './input-file.js';

export const WINDOWS_1252 = 'windows-1252';

const NOT_TEXT: [RegExp, string][] = [
  [/^(504b0304|d0cf11e0)/, 'This is a spreadsheet or a ZIP archive. Save it as CSV, or unpack it.'],
  [/^1f8b/, 'This is compressed. Unpack it with gunzip.'],
  [/^2d2d2d2d2d424547494e20504750/, 'This is encrypted. Decrypt it with gpg.'],
  [/^(fffe0000|0000feff)/, 'This is UTF-32. Save it as UTF-8.'],
];
const NAME_IT = 'Save it as UTF-8, or name its code page with --encoding.';
/** Bytes that Windows-1252 lacks, a word of another script, or a capital or sign within a small word. */
const OTHER_CODE_PAGE =
  /[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}|[a-z][\x80-\x8c\x8e\x9f\xa1-\xac\xaf-\xb3\xb5\xb6\xb8-\xde][a-z]/;
const UTF_8_LETTER = /[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]|^\xef\xbb\xbf/;

function utf16Of(head: Buffer): string | undefined {
  const hex = head.toString('hex', 0, 4);
  if (/^(fffe|(?!00)..00(?!00)..00)/.test(hex)) return 'utf-16le';
  return /^(feff|00(?!00)..00(?!00)..)/.test(hex) ? 'utf-16be' : undefined;
}

async function isUtf8(file: InputFile): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  const fits = (chunk?: Buffer) => {
    try {
      decoder.decode(chunk, { stream: chunk !== undefined });
      return true;
    } catch {
      return false;
    }
  };
  for await (const chunk of file.chunks()) if (!fits(chunk)) return false;
  return fits();
}

async function requireWindows1252(file: InputFile, remedy: string): Promise<void> {
  let line = 1;
  for await (const chunk of file.chunks()) {
    const text = chunk.toString('latin1');
    const mixed = UTF_8_LETTER.exec(text);
    const odd = mixed ?? OTHER_CODE_PAGE.exec(text);
    line += text.slice(0, odd?.index).split('\n').length - 1;
    if (mixed)
      throw refuseFile(
        file.name,
        'This line is UTF-8, and others are not. Save all of it as UTF-8.',
        line,
      );
    if (odd)
      throw refuseFile(
        file.name,
        `The encoding is neither UTF-8 nor, it seems, Windows-1252. ${remedy}`,
        line,
      );
  }
}

/** Reads the whole file, since its first letter outside ASCII may be its last. `codePage` is for what is not Unicode. */
export async function encodingOf(
  file: InputFile,
  codePage?: string,
  remedy = NAME_IT,
): Promise<string> {
  let head: Buffer = Buffer.alloc(0);
  for await (head of file.chunks()) break;
  const [, advice] = NOT_TEXT.find(([magic]) => magic.test(head.toString('hex', 0, 16))) ?? [];
  if (advice) throw refuseFile(file.name, advice);
  const utf16 = utf16Of(head);
  if (utf16) return utf16;
  if (head.includes(0)) throw refuseFile(file.name, 'This is not a text file.');
  if (await isUtf8(file)) return 'utf-8';
  if (codePage) return codePage;
  await requireWindows1252(file, remedy);
  return WINDOWS_1252;
}

/** The file's text, without a byte-order mark, and with every kind of line break as `\n`. */
export async function* textOf(
  file: InputFile,
  encoding: string,
  onRead?: (bytes: number) => void,
): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const decode = (chunk?: Buffer) => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw refuseFile(file.name, `This is not valid ${encoding}, or it is cut short.`);
    }
  };
  let held = '';
  for await (const chunk of file.chunks()) {
    onRead?.(chunk.length);
    const text = held + decode(chunk);
    // The other half of a CRLF may be in the next chunk.
    held = /\r{1,2}$/.exec(text.slice(-2))?.[0] ?? '';
    yield text.slice(0, text.length - held.length).replace(/\r\r\n|\r\n?/g, '\n');
  }
  yield (held + decode()).replaceAll('\r', '\n');
}
