import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { OperatorError, Refusal } from '../../../platform/errors/refusal.js';
import { codeOf, messageOf } from '../../../platform/errors/system.error.js';
import { placeInWords } from '../report.js';

const CHUNK = 64 * 1024;
const DATA_FILE = /^[^.].*\.(json|jsonl|ndjson|csv|tsv|ya?ml)$/i;

/** A file that can be read more than once. */
export interface InputFile {
  name: string;
  size: number;
  chunks(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

export function refuseFile(file: string, problem: string, line?: number): Refusal {
  return new OperatorError('invalid', `${placeInWords({ file, line })}: ${problem}`);
}

export function fileInMemory(name: string, bytes: Buffer): InputFile {
  return {
    name,
    size: bytes.length,
    *chunks() {
      for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
    },
  };
}

/** The files named, and the data files of the directories named. Each comes once. */
export async function filesAt(paths: string[]): Promise<InputFile[]> {
  const found = new Map<string, InputFile>();
  for (const path of paths) {
    const files = await expand(path).catch((error: unknown) => {
      if (error instanceof Refusal) throw error;
      throw refuseFile(
        path,
        codeOf(error) === 'ENOENT' ? 'There is no such file.' : messageOf(error),
      );
    });
    for (const file of files) found.set(await realpath(file.name), file);
  }
  return [...found.values()];
}

async function expand(path: string): Promise<InputFile[]> {
  if (!(await stat(path)).isDirectory()) return [await fileOnDisk(path)];
  const names = (await readdir(path))
    .filter((name) => DATA_FILE.test(name))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  if (names.length === 0) throw refuseFile(path, 'The directory has no JSON, CSV or YAML file.');
  return Promise.all(names.map((name) => fileOnDisk(join(path, name))));
}

async function fileOnDisk(name: string): Promise<InputFile> {
  const stats = await stat(name);
  if (!stats.isFile())
    throw refuseFile(name, 'This is no regular file. It is read more than once, so save it first.');
  return { name, size: stats.size, chunks: () => createReadStream(name, { highWaterMark: CHUNK }) };
}
