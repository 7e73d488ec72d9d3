import { Refusal } from '../../platform/errors/refusal.js';
import { Alert } from '../../platform/pages/alert.js';
import { Layout } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Reference } from '../../platform/pages/reference.js';

export function overAlready(): Refusal {
  return new Refusal('invalid', 'federation.sign_in_over', {
    reason: 'unknown, spent or expired state',
  });
}

/** A sign-in through a provider that has not worked, and the way on. */
export function DetourPage({
  refusal,
  next,
  reference,
}: {
  refusal: Refusal;
  next: string;
  reference?: string;
}) {
  const { t } = usePage();
  return (
    <Layout title={t('That did not work')}>
      <Alert refusal={refusal} />
      <p>
        <a href={next}>{t('Try again, or choose another way')}</a>
      </p>
      <Reference of={reference} />
    </Layout>
  );
}
