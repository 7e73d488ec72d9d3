import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { Refusal } from '../errors/refusal.js';
import { codeOf, messageOf } from '../errors/system.error.js';

export type Environment = Record<string, string | undefined>;

/** Decodes text as editors and PowerShell save it: UTF-8 or UTF-16, with or without a BOM. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (first === 0xfe && second === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  if (first && second === 0) return new TextDecoder('utf-16le').decode(bytes);
  return new TextDecoder().decode(bytes);
}

/** The process's environment, over the `.env` file of the working directory. */
export function readEnvironment(): Environment {
  try {
    const text = decodeText(readFileSync('.env')).replace(/\r\n?/g, '\n');
    return { ...parseEnv(text.replace(/^[ \t]+/gm, '')), ...process.env };
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EISDIR') return process.env;
    throw new Refusal('invalid', `Cannot read .env: ${messageOf(error)}`);
  }
}

/** A secret, given as `NAME` or as the path `NAME_FILE`. */
export function readSecret(environment: Environment, name: string): string | undefined {
  const value = environment[name]?.trim();
  const path = environment[`${name}_FILE`]?.trim();
  if (!path) return value;
  if (value) throw new Refusal('invalid', `Set ${name} or ${name}_FILE, not both.`);
  let text: string;
  try {
    text = decodeText(readFileSync(path)).trim();
  } catch (error) {
    throw new Refusal('invalid', `${name}_FILE must name a readable file: ${messageOf(error)}`);
  }
  if (text === '') throw new Refusal('invalid', `${name}_FILE names an empty file: ${path}`);
  return text;
}
