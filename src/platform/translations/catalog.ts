import { readdirSync, readFileSync } from 'node:fs';
import { PACKAGE_ROOT } from '../package-root.js';
import type { Language } from './languages.js';

const LOCALES = new URL('locales/', PACKAGE_ROOT);

/** The words of each error by its code, and the translation of each other text by its English. */
export type Catalog = ReadonlyMap<string, string>;

const loaded = new Map<Language, Catalog>();

function read(language: Language): Catalog {
  const folder = new URL(`${language}/`, LOCALES);
  return new Map(
    readdirSync(folder).flatMap((file) =>
      Object.entries(
        JSON.parse(readFileSync(new URL(file, folder), 'utf8')) as Record<string, string>,
      ),
    ),
  );
}

/** Every file of `locales/<language>/`, read on first use. */
export function catalogOf(language: Language): Catalog {
  if (!loaded.has(language)) loaded.set(language, read(language));
  return loaded.get(language)!;
}
