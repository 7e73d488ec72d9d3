import type { ComponentChildren } from 'preact';
import { OAuthError } from '../platform/errors/oauth.error.js';
import { Layout } from '../platform/pages/layout.js';
import { usePage } from '../platform/pages/page-context.js';
import { Reference } from '../platform/pages/reference.js';

/** In place of a redirect that anyone could have aimed, with Postern's name on the link. */
export function UncheckedAppPage({
  refusal,
  next,
  reference,
}: {
  refusal: OAuthError;
  next: ComponentChildren;
  reference: string;
}) {
  const { t } = usePage();
  return (
    <Layout title={t('This request cannot go on')}>
      <p class="alert" lang="en">
        {refusal.message}
      </p>
      <p>
        {t(
          'No admin has checked this app, and anyone can choose its name. Go on only if you trust it.',
        )}
      </p>
      {next}
      <Reference of={reference} />
    </Layout>
  );
}
