import { Layout } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Sentence } from '../../platform/pages/sentence.js';
import { destinationOf } from '../consent-rules.js';

/** In place of a redirect after logout that anyone could have aimed. */
export function WayBackPage({ address }: { address: string }) {
  const { t } = usePage();
  return (
    <Layout title={t('You are signed out')}>
      <p>
        {t(
          'No admin has checked this app, and anyone can choose its name. Go on only if you trust it.',
        )}
      </p>
      <p>
        <a href={address}>
          <Sentence text="Return to {place}" values={{ place: destinationOf(address) }} />
        </a>
      </p>
    </Layout>
  );
}
