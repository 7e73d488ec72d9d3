import { catalogOf } from './catalog.js';
import type { Language } from './languages.js';

/** Takes the English text. Each `{name}` in it stands for one of `values`. */
export type Translate = (text: string, values?: Record<string, string | number>) => string;

/**
 * Marks an English text that is translated elsewhere, so that the catalogs' test finds it.
 * With `values` it makes a refusal's message, which `translateMessage` takes apart again.
 */
export function phrase(text: string, values?: Record<string, string | number>): string {
  return values ? piecesOf('en', text, values).join('') : text;
}

/** Fixed text at the even places, and the names of the placeholders between. */
export function splitAtPlaceholders(text: string): string[] {
  return text.split(/\{(\w+)\}/);
}

/** The translation in pieces, with the values in their places. A value is never read as a text. */
export function piecesOf<Value>(
  language: Language,
  text: string,
  values: Record<string, Value>,
): (string | Value)[] {
  return splitAtPlaceholders(catalogOf(language).get(text) ?? text).map((piece, index) =>
    index % 2 === 0 ? piece : (values[piece] ?? ''),
  );
}

export function translatorFor(language: Language): Translate {
  return (text, values = {}) => piecesOf(language, text, values).join('');
}
