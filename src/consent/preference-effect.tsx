import {
  AGENT_HINTS,
  isEmpty,
  type Reach,
  reachOf,
  READ_PREFERENCES,
} from '../scopes/preference-scopes.js';
import type { ScopeCatalog } from '../scopes/scope-catalog.js';
import { usePage } from '../platform/pages/page-context.js';
import { LANGUAGE_TAGS } from '../platform/translations/languages.js';
import { phrase } from '../platform/translations/translate.js';
import { nameOfDomain } from './scope-descriptions.js';

const READING = {
  all: phrase('It can read all your preferences.'),
  some: phrase('It can read only these preferences: {domains}.'),
  none: phrase('It cannot read your preferences.'),
};
const WRITING = {
  all: phrase('It can change all your preferences.'),
  some: phrase('It can change only these preferences: {domains}.'),
  none: phrase('It cannot change your preferences.'),
};

/** Preference scopes do not simply add up, so a list of them would mislead without their sum. */
export function PreferenceEffect({ scopes, catalog }: { scopes: string[]; catalog: ScopeCatalog }) {
  const { language, t } = usePage();
  const granted = catalog.expand(catalog.stillKnown(scopes));
  const { read, write } = reachOf(granted, catalog.narrowing(READ_PREFERENCES, granted));
  if (isEmpty(read) && isEmpty(write) && !granted.has(AGENT_HINTS)) return null;

  const inWords = (reach: Reach, texts: typeof READING) => {
    if (reach === 'all') return <strong>{t(texts.all)}</strong>;
    if (isEmpty(reach)) return t(texts.none);
    const names = reach.map((id) => nameOfDomain(catalog.get(id)?.narrowsTo ?? id, t));
    const domains = new Intl.ListFormat(LANGUAGE_TAGS[language]).format(names);
    return <strong>{t(texts.some, { domains })}</strong>;
  };
  return (
    <p class="done">
      {inWords(read, READING)} {inWords(write, WRITING)}
    </p>
  );
}
