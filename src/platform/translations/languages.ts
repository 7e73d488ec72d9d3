/** Each language's key, and the tag by which pages and discovery name it. */
export const LANGUAGE_TAGS = { en: 'en', de: 'de', zh: 'zh-Hans' } as const;

export type Language = keyof typeof LANGUAGE_TAGS;

/** As each language calls itself. */
export const LANGUAGE_NAMES: Record<Language, string> = {
  en: 'English',
  de: 'Deutsch',
  zh: '简体中文',
};

/** What a request says about its language. A mail's job carries it until the recipient is known. */
export interface LanguageWishes {
  /** By `ui_locales`. */
  asked?: Language;
  browser?: Language;
}

const MAX_TAGS = 20;

function isLanguage(key: string): key is Language {
  return Object.hasOwn(LANGUAGE_TAGS, key);
}

/** The first language that Postern has, from tags such as `de-AT` in order of preference. */
export function firstLanguage(tags: string | null | undefined): Language | undefined {
  return (tags ?? '')
    .trim()
    .split(/[\s,]+/, MAX_TAGS)
    .map((tag) => tag.split(/[-_]/)[0]!.toLowerCase())
    .find(isLanguage);
}

/** By `ui_locales`, else by the profile, else by the browser. */
export function chooseLanguage(
  { asked, browser }: LanguageWishes,
  profileLocale: string | null | undefined,
): Language {
  return asked ?? firstLanguage(profileLocale) ?? browser ?? 'en';
}

/** RFC 9110 §12.5.4. */
export function acceptedLanguage(header: string | undefined): Language | undefined {
  const ranges = (header ?? '').split(',', MAX_TAGS).map((range) => {
    const [tag = '', weight = 'q=1'] = range.split(';');
    return { tag, quality: Number(weight.trim().slice(2)) };
  });
  const wanted = ranges
    .filter(({ quality }) => quality > 0)
    .toSorted((a, b) => b.quality - a.quality);
  return firstLanguage(wanted.map(({ tag }) => tag).join(' '));
}
