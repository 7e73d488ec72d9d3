import { withQuery } from '../../platform/config/issuer.js';
import type { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, Submit } from '../../platform/pages/form.js';
import { Layout, Link } from '../../platform/pages/layout.js';

interface SignInPageProps {
  hidden: Record<string, string | undefined>;
  /** The other ways in: each one's words, and its route. */
  ways: Record<string, string>;
  appName?: string;
  username?: string;
  refusal?: Refusal;
}

export function SignInPage({ hidden, ways, appName, username, refusal }: SignInPageProps) {
  return (
    <Layout title="Sign in">
      {appName && (
        <p>
          to continue to{' '}
          <strong>
            <bdi>{appName}</bdi>
          </strong>
        </p>
      )}
      <Form action="/login" hidden={hidden} refusal={refusal}>
        <Field
          name="username"
          label="User name or e-mail address"
          autocomplete="username"
          value={username}
          autofocus={!username}
          refusal={refusal}
        />
        <Field
          name="password"
          label="Password"
          type="password"
          autocomplete="current-password"
          autofocus={Boolean(username)}
          refusal={refusal}
        />
        <Submit>Sign in</Submit>
      </Form>
      <p class="other-ways">
        {Object.entries(ways).map(([words, route]) => (
          <Link to={withQuery(route, hidden)}>{words}</Link>
        ))}
      </p>
    </Layout>
  );
}
