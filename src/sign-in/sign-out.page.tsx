import { Form, Submit } from '../platform/pages/form.js';
import { Layout, Link } from '../platform/pages/layout.js';
import { usePage } from '../platform/pages/page-context.js';
import { Reference } from '../platform/pages/reference.js';
import { Sentence } from '../platform/pages/sentence.js';

interface SignOutPageProps {
  username: string;
  action: string;
  hidden?: Record<string, string | undefined>;
}

export function SignOutPage({ username, action, hidden }: SignOutPageProps) {
  const { brand, t } = usePage();
  return (
    <Layout title={t('Sign out?')}>
      <p>
        <Sentence
          text="You are signed in as {username}. Signing out also ends your sign-in to apps that you reached through {brand} in this browser."
          values={{ username: <strong>{username}</strong>, brand: brand.name }}
        />
      </p>
      <Form action={action} hidden={hidden}>
        <Submit>{t('Sign out')}</Submit>
      </Form>
      <p>
        <Link to="/account">{t('Stay signed in')}</Link>
      </p>
    </Layout>
  );
}

/** `notice` is a `phrase`, in which `{brand}` stands for the brand's name. */
export function SignedOutPage({ notice, reference }: { notice?: string; reference?: string }) {
  const { brand, t } = usePage();
  return (
    <Layout title={t('You are signed out')}>
      {notice && <p class="muted">{t(notice, { brand: brand.name })}</p>}
      <p>
        <Sentence
          text="You can close this window, or {signInAgain}."
          values={{ signInAgain: <Link to="/login">{t('sign in again')}</Link> }}
        />
      </p>
      <Reference of={reference} />
    </Layout>
  );
}
