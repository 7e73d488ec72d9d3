import type { ComponentChildren } from 'preact';
import type { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, NameFields, NewPasswordField, Submit } from '../../platform/pages/form.js';
import { Layout, Link } from '../../platform/pages/layout.js';

const ASKING = {
  sign_up: {
    title: 'Create an account',
    text: 'We will mail you a link to choose your user name and password.',
  },
  reset_password: {
    title: 'Forgot your password?',
    text: 'We will mail you a link to choose a new one.',
  },
  sign_in: { title: 'Sign in by e-mail', text: 'We will mail you a link that signs you in.' },
};

export type AskedLink = keyof typeof ASKING;

interface AskPageProps {
  purpose: AskedLink;
  action: string;
  hidden: Record<string, string | undefined>;
  signInRoute: string;
  value?: string;
  refusal?: Refusal;
}

export function AskPage({ purpose, action, hidden, signInRoute, value, refusal }: AskPageProps) {
  const field =
    purpose === 'sign_up'
      ? ({ label: 'E-mail address', type: 'email', autocomplete: 'email' } as const)
      : ({ label: 'E-mail address or user name', autocomplete: 'username' } as const);
  return (
    <Layout title={ASKING[purpose].title}>
      <p>{ASKING[purpose].text}</p>
      <Form action={action} hidden={hidden} refusal={refusal}>
        <Field name="email" {...field} value={value} autofocus refusal={refusal} />
        <Submit>Send the link</Submit>
      </Form>
      <p>
        <Link to={signInRoute}>Back to signing in</Link>
      </p>
    </Layout>
  );
}

export function SentPage({ purpose, signInRoute }: Pick<AskPageProps, 'purpose' | 'signInRoute'>) {
  return (
    <Layout title="Check your mail">
      <p>
        {purpose === 'sign_up'
          ? 'A link is on its way.'
          : 'If that is an account with an e-mail address, a link is on its way.'}{' '}
        It may take a minute, or land among your spam.
      </p>
      <p>
        <Link to={signInRoute}>Back to signing in</Link>
      </p>
    </Layout>
  );
}

interface LinkPageProps {
  title: string;
  action: string;
  token: string;
  button: string;
  refusal?: Refusal;
  children: ComponentChildren;
}

/** What a mailed link opens. Nothing happens until its button is pressed. */
export function LinkPage({ title, action, token, button, refusal, children }: LinkPageProps) {
  return (
    <Layout title={title}>
      <Form action={action} hidden={{ token }} refusal={refusal}>
        {children}
        <Submit>{button}</Submit>
      </Form>
    </Layout>
  );
}

export function NewAccountFields({
  email,
  values = {},
  refusal,
}: {
  email: string;
  values?: Record<string, string>;
  refusal?: Refusal;
}) {
  const taken = refusal?.details.fields?.some(({ field }) => field === 'email');
  return (
    <>
      {taken && (
        <p class="alert" role="alert">
          This address has an account by now. <Link to="/login">Sign in</Link>
        </p>
      )}
      <p>
        Your address is <strong>{email}</strong>.
      </p>
      <NameFields values={values} refusal={refusal} />
      <NewPasswordField label="Password" refusal={refusal} />
    </>
  );
}

export function ConfirmedPage({ email, next }: { email: string; next: string }) {
  return (
    <Layout title="Your address is confirmed">
      <p>
        The account's address is <strong>{email}</strong>.
      </p>
      <p>
        <Link to={next}>Continue</Link>
      </p>
    </Layout>
  );
}
