import { catalogOf } from '../translations/catalog.js';
import { type Language, LANGUAGE_TAGS } from '../translations/languages.js';
import { translatorFor } from '../translations/translate.js';

/** What people at a browser can meet, which is translated, and what only admins and programs do. */
type Catalogs = typeof import('../../../locales/en/errors.json') &
  typeof import('../../../locales/en/admin-errors.json');

export type Code = Exclude<keyof Catalogs, 'default'>;

/** Users' text is never read, only inserted. A `phrase` is a text of our own, to be translated. */
type Item = string | number | Message | { phrase: string };
export type Param = Item | { or: readonly Item[] } | { and: readonly Item[] };

/** An error, or a part of one, that is not yet in any language. */
export interface Message {
  code: Code;
  params?: Record<string, Param>;
}

/** A code that takes no parameters may stand alone. */
export type Wording = Code | Message;

export function say(code: Code, params?: Message['params']): Message {
  return { code, params };
}

/** For text that has no code: an operator's, a library's, or what is in words already. */
export function verbatim(text: string): Message {
  return say('text', { text });
}

export function asMessage(wording: Wording): Message {
  return typeof wording === 'string' ? { code: wording } : wording;
}

function paramInWords(param: Param, language: Language, field?: string): string {
  if (typeof param !== 'object') return String(param);
  if ('code' in param) return inWords(param, language, field);
  if ('phrase' in param) return translatorFor(language)(param.phrase);
  const items = ('or' in param ? param.or : param.and).map((item) => paramInWords(item, language));
  if (language === 'en') return items.join('or' in param ? ' or ' : ' and ');
  const type = 'or' in param ? 'disjunction' : 'conjunction';
  return new Intl.ListFormat(LANGUAGE_TAGS[language], { type }).format(items);
}

export function isTranslated(wording: Wording, language: Language): boolean {
  const { code } = asMessage(wording);
  return code !== 'text' && catalogOf(language).has(code);
}

/**
 * Puts a message into words, in English if the language lacks it. `field` is what the reader
 * calls the input at fault: a label on a page, or a flag.
 */
export function inWords(wording: Wording, wanted: Language = 'en', field?: string): string {
  const { code, params = {} } = asMessage(wording);
  const language = catalogOf(wanted).has(code) ? wanted : 'en';
  const values = Object.entries({ ...params, ...(field && { field }) }).map(
    ([name, param]) => [name, paramInWords(param, language, field)] as const,
  );
  return translatorFor(language)(code, Object.fromEntries(values));
}
