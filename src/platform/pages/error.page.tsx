import type { Refusal, RefusalKind } from '../errors/refusal.js';
import { Layout, Link } from './layout.js';

const TITLES: Partial<Record<RefusalKind, string>> = {
  forbidden: 'This is not allowed',
  not_found: 'Page not found',
  throttled: 'Please wait a moment',
  unavailable: 'Please try again shortly',
  internal: 'Something went wrong',
};

interface ErrorPageProps {
  refusal: Refusal;
  /** The OAuth error code, when an app's request is at fault. */
  code?: string;
  reference: string;
}

export function ErrorPage({ refusal, code, reference }: ErrorPageProps) {
  return (
    <Layout title={TITLES[refusal.kind] ?? 'This request cannot go on'}>
      <p class="alert">{refusal.message}</p>
      {code && (
        <p>
          The app that sent you here needs a fix. Please pass this message on to whoever runs it.
        </p>
      )}
      <p>
        <Link to="/account">Go to your account</Link>
      </p>
      <p class="muted">
        {code && (
          <>
            <code>{code}</code> ·{' '}
          </>
        )}
        Reference <code>{reference}</code>
      </p>
    </Layout>
  );
}
