import { catalogOf } from './catalog.js';
import { type Language, LANGUAGE_TAGS } from './languages.js';
import { matchesOf } from './message-patterns.js';
import { translatorFor } from './translate.js';

/** The input that a message is about: as the API names it, and as the page does. */
export interface NamedField {
  name: string;
  label: string;
}

function listOf(language: Language, type: Intl.ListFormatType, items: string[]): string {
  return new Intl.ListFormat(LANGUAGE_TAGS[language], { type }).format(items);
}

/** One phrase of the catalog, or several that are joined by "and". */
function translatePhrases(language: Language, text: string): string | undefined {
  const catalog = catalogOf(language);
  const phrases = (catalog.has(text) ? [text] : text.split(' and ')).map((one) => catalog.get(one));
  return phrases.every((one) => one !== undefined)
    ? listOf(language, 'conjunction', phrases)
    : undefined;
}

/** A value stays as it is, but for three placeholders. Undefined when it does not fit its own. */
function translateValue(
  language: Language,
  placeholder: string,
  value: string,
  field?: NamedField,
): string | undefined {
  switch (placeholder) {
    case 'field':
      return value === field?.name ? field.label : undefined;
    case 'what':
      return translatePhrases(language, value);
    case 'anyOf':
      return listOf(language, 'disjunction', value.split(' or '));
    default:
      return value;
  }
}

function lookUp(language: Language, message: string, field?: NamedField): string | undefined {
  const whole = catalogOf(language).get(message);
  if (whole !== undefined && !message.includes('{')) return whole;
  for (const { text, values } of matchesOf(language, message)) {
    const entries = Object.entries(values).map(
      ([name, value]) => [name, translateValue(language, name, value, field)] as const,
    );
    if (entries.every((entry): entry is [string, string] => entry[1] !== undefined))
      return translatorFor(language)(text, Object.fromEntries(entries));
  }
  return undefined;
}

/**
 * A refusal's message for a page. Refusals are made in English, for the API and the CLI, so the
 * finished message is looked up. One that the catalog lacks stays English.
 */
export function translateMessage(language: Language, message: string, field?: NamedField): string {
  const english =
    field && message.startsWith(`${field.name} `)
      ? field.label + message.slice(field.name.length)
      : message;
  return lookUp(language, message, field) ?? english;
}
