import { catalogOf } from './catalog.js';
import type { Language } from './languages.js';
import { splitAtPlaceholders } from './translate.js';

interface Pattern {
  text: string;
  pieces: string[];
  fixedLength: number;
}

export interface Match {
  /** The catalog's English text. */
  text: string;
  values: Record<string, string>;
}

const known = new Map<Language, Pattern[]>();

/** Whole sentences only, or "{browser} on {system}" would fit many a message. The closest first. */
function patternsOf(language: Language): Pattern[] {
  if (!known.has(language)) {
    const patterns = [...catalogOf(language).keys()]
      .map((text) => ({
        text,
        pieces: splitAtPlaceholders(text),
        fixedLength: text.replace(/\{\w+\}/g, '').length,
      }))
      .filter(({ text, pieces }) => pieces.length > 1 && text.endsWith('.'))
      .toSorted((a, b) => b.fixedLength - a.fixedLength);
    known.set(language, patterns);
  }
  return known.get(language)!;
}

/** One pass from the left without going back, for a message may hold what anyone has typed. */
function valuesIn(message: string, pieces: string[]): Match['values'] | undefined {
  const [opening, closing] = [pieces[0]!, pieces.at(-1)!];
  if (!message.startsWith(opening) || !message.endsWith(closing)) return undefined;
  const values: Match['values'] = {};
  let start = opening.length;
  for (let index = 1; index < pieces.length; index += 2) {
    const following = pieces[index + 1]!;
    const isLast = index + 2 === pieces.length;
    const end = isLast ? message.length - closing.length : message.indexOf(following, start);
    if (end < start) return undefined;
    values[pieces[index]!] = message.slice(start, end);
    start = end + following.length;
  }
  return values;
}

/** The catalog's texts with placeholders from which this message could have been made. */
export function matchesOf(language: Language, message: string): Match[] {
  return patternsOf(language).flatMap(({ text, pieces }) => {
    const values = valuesIn(message, pieces);
    return values ? [{ text, values }] : [];
  });
}
