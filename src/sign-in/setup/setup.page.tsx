import type { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, NameFields, NewPasswordField, Submit } from '../../platform/pages/form.js';
import { Layout } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';

interface SetupPageProps {
  token: string;
  values?: Record<string, string>;
  refusal?: Refusal;
}

export function SetupPage({ token, values = {}, refusal }: SetupPageProps) {
  const { brand, t } = usePage();
  return (
    <Layout title={t('Welcome to {brand}', { brand: brand.name })}>
      <p>
        {t(
          'Create the first admin. This account is the owner: it can do everything, including adding other admins.',
        )}
      </p>
      <Form action="/setup" hidden={{ token }} refusal={refusal}>
        <NameFields values={values} refusal={refusal} />
        <Field
          name="email"
          label={t('E-mail address')}
          type="email"
          autocomplete="email"
          value={values.email}
          optional
          refusal={refusal}
        />
        <NewPasswordField label={t('Password')} refusal={refusal} />
        <Submit>{t('Create account')}</Submit>
      </Form>
    </Layout>
  );
}
