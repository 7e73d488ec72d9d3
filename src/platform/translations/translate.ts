import { catalogOf } from './catalog.js';
import type { Language } from './languages.js';

/** Takes the English text. Each `{name}` in it stands for one of `values`. */
export type Translate = (text: string, values?: Record<string, string | number>) => string;

/** Marks an English text that is translated elsewhere, so that the catalogs' test finds it. */
export function phrase(text: string): string {
  return text;
}

/** The translation in pieces, with the values in their places. A value is never read as a text. */
export function piecesOf<Value>(
  language: Language,
  text: string,
  values: Record<string, Value>,
): (string | Value)[] {
  // Fixed text is at the even places, and the names of the placeholders are between.
  return (catalogOf(language).get(text) ?? text)
    .split(/\{(\w+)\}/)
    .map((piece, index) => (index % 2 === 0 ? piece : (values[piece] ?? '')));
}

export function translatorFor(language: Language): Translate {
  return (text, values = {}) => piecesOf(language, text, values).join('');
}
