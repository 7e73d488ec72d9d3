import { Layout } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Sentence } from '../../platform/pages/sentence.js';
import type { Host } from '../hosts/host.repository.js';

export function HandOverFailedPage({ host, reference }: { host: Host; reference: string }) {
  const { t } = usePage();
  return (
    <Layout title={t('You are not signed in to {app}', { app: host.name })}>
      <p class="alert">
        {t('This sign-in has expired, was already used, or began in another browser.')}
      </p>
      <p>
        <Sentence
          text="Open {site} again. If this keeps happening, allow cookies for it."
          values={{ site: <a href={`${host.origin}/`}>{new URL(host.origin).host}</a> }}
        />
      </p>
      <p class="muted">
        <Sentence text="Reference {reference}" values={{ reference: <code>{reference}</code> }} />
      </p>
    </Layout>
  );
}
