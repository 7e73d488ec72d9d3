/** Each language's key, and the tag by which pages and discovery name it. */
export const LANGUAGE_TAGS = { en: 'en', de: 'de', zh: 'zh-Hans' } as const;

export type Language = keyof typeof LANGUAGE_TAGS;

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
