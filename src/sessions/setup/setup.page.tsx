import type { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, NewPasswordField, Submit } from '../../platform/pages/form.js';
import { Layout } from '../../platform/pages/layout.js';

interface SetupPageProps {
  token: string;
  values?: Record<string, string>;
  refusal?: Refusal;
}

export function SetupPage({ token, values = {}, refusal }: SetupPageProps) {
  return (
    <Layout title="Welcome to Postern">
      <p>
        Create the first admin. This account is the owner: it can do everything, including adding
        other admins.
      </p>
      <Form action="/setup" hidden={{ token }} refusal={refusal}>
        <Field
          name="username"
          label="User name"
          autocomplete="username"
          value={values.username}
          autofocus
          refusal={refusal}
        />
        <Field
          name="name"
          label="Full name"
          autocomplete="name"
          value={values.name}
          optional
          refusal={refusal}
        />
        <Field
          name="email"
          label="E-mail address"
          type="email"
          autocomplete="email"
          value={values.email}
          optional
          refusal={refusal}
        />
        <NewPasswordField label="Password" refusal={refusal} />
        <Submit>Create account</Submit>
      </Form>
    </Layout>
  );
}
