import { withQuery } from '../../platform/config/issuer.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, Submit } from '../../platform/pages/form.js';
import { Layout, Link } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Reference } from '../../platform/pages/reference.js';
import { Sentence } from '../../platform/pages/sentence.js';
import { PasskeyForm } from '../factors/passkey-form.js';

interface SignInPageProps {
  hidden: Record<string, string | undefined>;
  /** The other ways in: each one's words in English, and its route. */
  ways: Record<string, string>;
  passkeyOptions?: object;
  appName?: string;
  username?: string;
  refusal?: Refusal;
  reference?: string;
}

export function SignInPage({
  hidden,
  ways,
  passkeyOptions,
  appName,
  username,
  refusal,
  reference,
}: SignInPageProps) {
  const { t } = usePage();
  return (
    <Layout title={t('Sign in')}>
      {appName && (
        <p>
          <Sentence
            text="to continue to {app}"
            values={{
              app: (
                <strong>
                  <bdi>{appName}</bdi>
                </strong>
              ),
            }}
          />
        </p>
      )}
      <Form action="/login" hidden={hidden} refusal={refusal}>
        <Field
          name="username"
          label={t('User name or e-mail address')}
          autocomplete="username"
          value={username}
          autofocus={!username}
          refusal={refusal}
        />
        <Field
          name="password"
          label={t('Password')}
          type="password"
          autocomplete="current-password"
          autofocus={Boolean(username)}
          refusal={refusal}
        />
        <Submit>{t('Sign in')}</Submit>
      </Form>
      {passkeyOptions && (
        <PasskeyForm
          action="/login/passkey"
          hidden={hidden}
          options={passkeyOptions}
          label={t('Use a passkey')}
          quiet
        />
      )}
      <p class="other-ways">
        {Object.entries(ways).map(([words, route]) => (
          <Link to={withQuery(route, hidden)}>{t(words)}</Link>
        ))}
      </p>
      <Reference of={reference} />
    </Layout>
  );
}
