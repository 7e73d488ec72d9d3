import { Layout } from '../platform/pages/layout.js';

interface NotAdmittedPageProps {
  appName: string;
  username: string;
  objection: string;
  reference: string;
  switchAccountUrl: string;
}

export function NotAdmittedPage({
  appName,
  username,
  objection,
  reference,
  switchAccountUrl,
}: NotAdmittedPageProps) {
  return (
    <Layout title={`You cannot use ${appName}`}>
      <p class="alert">{objection}</p>
      <p>
        You are signed in as <strong>{username}</strong>. Ask an administrator for access, or{' '}
        <a href={switchAccountUrl}>use another account</a>.
      </p>
      <p class="muted">
        Reference <code>{reference}</code>
      </p>
    </Layout>
  );
}
