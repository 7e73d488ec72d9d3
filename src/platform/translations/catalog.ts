import { readdirSync, readFileSync } from 'node:fs';
import { PACKAGE_ROOT } from '../package-root.js';
import type { Language } from './languages.js';

// Relative to the compiled file, in dist/src/platform/translations.
const LOCALES = new URL('locales/', PACKAGE_ROOT);

/** Translations by their English text. */
export type Catalog = ReadonlyMap<string, string>;

const loaded = new Map<Language, Catalog>([['en', new Map()]]);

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
