import { Form, Submit } from '../../platform/pages/form.js';
import { Layout, Link } from '../../platform/pages/layout.js';

interface SignOutPageProps {
  username: string;
  action: string;
  hidden?: Record<string, string | undefined>;
}

export function SignOutPage({ username, action, hidden }: SignOutPageProps) {
  return (
    <Layout title="Sign out?">
      <p>
        You are signed in as <strong>{username}</strong>. Signing out also ends your sign-in to apps
        that you reached through Postern in this browser.
      </p>
      <Form action={action} hidden={hidden}>
        <Submit>Sign out</Submit>
      </Form>
      <p>
        <Link to="/account">Stay signed in</Link>
      </p>
    </Layout>
  );
}

export function SignedOutPage({ notice }: { notice?: string }) {
  return (
    <Layout title="You are signed out">
      {notice && <p class="muted">{notice}</p>}
      <p>
        You can close this window, or <Link to="/login">sign in again</Link>.
      </p>
    </Layout>
  );
}
