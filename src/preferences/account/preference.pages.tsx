import { nameOfDomain } from '../../consent/scope-descriptions.js';
import type { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, Submit } from '../../platform/pages/form.js';
import { Layout, Link } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Sentence } from '../../platform/pages/sentence.js';
import type { Translate } from '../../platform/translations/translate.js';
import { AccountLayout, Entries, When } from '../../account/account-layout.js';
import type { Atom } from '../atoms/atom.entity.js';
import type { Domain } from '../domains/domain.entity.js';
import type { OwnAtom } from './own-preferences.js';
import { toTyped } from './typed-value.js';

export const PREFERENCES_ROUTE = '/account/preferences';
export const ERASE_ALL_ROUTE = `${PREFERENCES_ROUTE}/erase`;

function writerOf({ writtenBy, clientName }: OwnAtom, t: Translate): string {
  if (writtenBy === 'session') return t('Written by you');
  if (writtenBy === 'accessKey') return t('Written with one of your access keys');
  return clientName
    ? t('Written by the app {app}', { app: clientName })
    : t('Written by an app that has been deleted');
}

function Details({ atom }: { atom: OwnAtom }) {
  const { pathTo, t } = usePage();
  const { id, key, value, confidence, updatedAt, suppressedAt, suppressionReason } = atom;
  return (
    <>
      <div>
        <code>
          <bdi>{toTyped(value)}</bdi>
        </code>
      </div>
      <div>{writerOf(atom, t)}</div>
      <div>
        <When at={updatedAt} />
        {confidence < 1 && ` · ${t('{percent}% sure', { percent: Math.round(confidence * 100) })}`}
      </div>
      {suppressedAt && (
        <div class="problem">
          {t('Hidden from apps')}
          {suppressionReason && ` (${suppressionReason})`}
        </div>
      )}
      <a href={pathTo(`${PREFERENCES_ROUTE}/${id}`)} aria-label={`${t('Edit')}: ${key}`}>
        {t('Edit')}
      </a>
    </>
  );
}

function ValueField({ value, refusal }: { value?: string; refusal?: Refusal }) {
  const { t } = usePage();
  return (
    <Field
      name="value"
      label={t('Value')}
      hint={t('Plain text, a number, or JSON such as ["jazz", "soul"].')}
      autocomplete="off"
      value={value}
      refusal={refusal}
    />
  );
}

function BackToList() {
  return (
    <p>
      <Link to={PREFERENCES_ROUTE}>{usePage().t('Back to your preferences')}</Link>
    </p>
  );
}

interface PreferencesPageProps {
  domains: Domain[];
  atoms: OwnAtom[];
  /** A `phrase`. */
  notice?: string;
  typed?: Record<string, string | undefined>;
  refusal?: Refusal;
}

export function PreferencesPage({
  domains,
  atoms,
  notice,
  typed = {},
  refusal,
}: PreferencesPageProps) {
  const { t } = usePage();
  const names = Object.fromEntries(domains.map(({ id, name }) => [id, nameOfDomain(name, t)]));
  const entriesOf = (domainId: string) =>
    atoms
      .filter((atom) => atom.domainId === domainId)
      .map((atom) => ({
        name: atom.key,
        details: <Details atom={atom} />,
        action: { id: atom.id, label: t('Erase') },
      }));
  return (
    <AccountLayout title={t('Preferences')} notice={notice && t(notice)}>
      <p class="muted">
        {atoms.length > 0
          ? t('Apps read and change these only as far as you have allowed.')
          : t(
              'Nothing is stored yet. What you or your apps note about your tastes will be listed here.',
            )}
      </p>
      {[...new Set(atoms.map(({ domainId }) => domainId))].map((id) => (
        <>
          <h2>{names[id]}</h2>
          <Entries route={PREFERENCES_ROUTE} entries={entriesOf(id)} empty="" />
        </>
      ))}
      <h2>{t('Add a preference')}</h2>
      <Form action={PREFERENCES_ROUTE} refusal={refusal}>
        <Field
          name="domain"
          label={t('Subject')}
          autocomplete="off"
          choices={names}
          value={typed.domain}
        />
        <Field
          name="key"
          label={t('Name')}
          autocomplete="off"
          value={typed.key}
          refusal={refusal}
        />
        <ValueField value={typed.value} refusal={refusal} />
        <Submit>{t('Save')}</Submit>
      </Form>
      {atoms.length > 0 && (
        <p>
          <Link to={ERASE_ALL_ROUTE}>{t('Erase all preferences')}</Link>
        </p>
      )}
    </AccountLayout>
  );
}

export function EditPage({
  atom,
  typed,
  refusal,
}: {
  atom: Atom;
  typed?: string;
  refusal?: Refusal;
}) {
  const { t } = usePage();
  const key = (
    <strong>
      <bdi>{atom.key}</bdi>
    </strong>
  );
  return (
    <Layout title={t('Edit a preference')}>
      <p>
        {atom.suppressedAt ? (
          <Sentence
            text="{key} is hidden from apps. Saving shows it to them again."
            values={{ key }}
          />
        ) : (
          key
        )}
      </p>
      <Form action={`${PREFERENCES_ROUTE}/${atom.id}`} refusal={refusal}>
        <ValueField value={typed ?? toTyped(atom.value)} refusal={refusal} />
        <div class="actions">
          <button type="submit">{t('Save')}</button>
          {!atom.suppressedAt && (
            <button type="submit" name="suppress" value="on" class="quiet" formnovalidate>
              {t('Hide from apps')}
            </button>
          )}
        </div>
      </Form>
      <p class="muted">{t('An app can write an erased preference again, but not a hidden one.')}</p>
      <BackToList />
    </Layout>
  );
}

export function EraseAllPage() {
  const { t } = usePage();
  return (
    <Layout title={t('Erase all preferences')}>
      <p>{t('This cannot be undone. Apps keep what they have already read.')}</p>
      <Form action={ERASE_ALL_ROUTE}>
        <div class="actions">
          <button type="submit" class="danger">
            {t('Erase')}
          </button>
        </div>
      </Form>
      <BackToList />
    </Layout>
  );
}
