import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { OperatorError } from '../errors/refusal.js';
import { codeOf, messageOf } from '../errors/system.error.js';

export type Environment = Record<string, string | undefined>;

function encodingOf({ 0: first, 1: second }: Uint8Array): string {
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  return (first === 0xff && second === 0xfe) || (first && second === 0) ? 'utf-16le' : 'utf-8';
}

const UTF_8 = new TextDecoder('utf-8', { fatal: true });

/** Decodes text as editors and PowerShell save it: UTF-8 or UTF-16, with or without a BOM. */
export function decodeText(bytes: Uint8Array): string {
  try {
    const encoding = encodingOf(bytes);
    return (encoding === 'utf-8' ? UTF_8 : new TextDecoder(encoding, { fatal: true })).decode(
      bytes,
    );
  } catch {
    // A legacy code page cannot be told from another, and a guess would change a password.
    throw new OperatorError(
      'invalid',
      'The text is neither UTF-8 nor UTF-16. Save or send it as UTF-8.',
    );
  }
}

export function parseEnvFile(text: string): Environment {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trim());
  // Node's parser would join such a line to the next one, and lose that setting. The file may be
  // shared with programs whose quoted values span lines.
  const unquoted = lines
    .join('\n')
    .replace(/=\s*(["'`])[^]*?\1/g, (value) => value.replace(/[^\n]+/g, '='));
  const stray = unquoted.split('\n').findIndex((line) => /^[^#=][^=]*$/.test(line));
  if (stray >= 0)
    throw new OperatorError(
      'invalid',
      `Line ${stray + 1} must be NAME=value, or a comment that starts with #.`,
    );
  return Object.fromEntries(
    Object.entries(parseEnv(lines.join('\n'))).map(([name, value]) => [
      name.toUpperCase(),
      value as string,
    ]),
  );
}

/** The process's environment, over the `.env` file of the working directory. */
export function readEnvironment(): Environment {
  try {
    return { ...parseEnvFile(decodeText(readFileSync('.env'))), ...process.env };
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EISDIR') return process.env;
    throw new OperatorError('invalid', `Cannot read .env: ${messageOf(error)}`);
  }
}

/** A secret, given as `NAME` or as the path `NAME_FILE`. */
export function readSecret(environment: Environment, name: string): string | undefined {
  const value = environment[name]?.trim();
  const path = environment[`${name}_FILE`]?.trim();
  if (!path) return value;
  if (value) throw new OperatorError('invalid', `Set ${name} or ${name}_FILE, not both.`);
  let text: string;
  try {
    text = decodeText(readFileSync(path)).trim();
  } catch (error) {
    throw new OperatorError(
      'invalid',
      `${name}_FILE must name a readable file: ${messageOf(error)}`,
    );
  }
  if (text === '') throw new OperatorError('invalid', `${name}_FILE names an empty file: ${path}`);
  return text;
}
