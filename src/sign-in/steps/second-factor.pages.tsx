import type { ComponentChildren } from 'preact';
import { Alert } from '../../platform/pages/alert.js';
import { Field, Form } from '../../platform/pages/form.js';
import { Layout } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Reference } from '../../platform/pages/reference.js';
import { PasskeyForm } from '../factors/passkey-form.js';
import { SECOND_STEP_ROUTE } from '../sign-in-link.js';
import { OtherAccount, type StepProps } from './other-account.js';

interface SecondStepPageProps extends StepProps {
  passkeyOptions?: object;
  hasApp: boolean;
  reference?: string;
}

export function SecondStepPage({
  passkeyOptions,
  hasApp,
  reference,
  ...props
}: SecondStepPageProps) {
  const { t } = usePage();
  const { hidden, refusal } = props;
  return (
    <Layout title={t('Confirm that it is you')}>
      {!refusal?.details.fields && <Alert refusal={refusal} />}
      {passkeyOptions && (
        <PasskeyForm
          action={SECOND_STEP_ROUTE}
          hidden={hidden}
          options={passkeyOptions}
          label={t('Use a passkey')}
        />
      )}
      <Form action={SECOND_STEP_ROUTE} hidden={hidden}>
        <Field
          name="code"
          label={hasApp ? t('Code from your authenticator app') : t('Recovery code')}
          hint={hasApp ? t('A recovery code works too.') : t('If your passkey is not at hand.')}
          autocomplete="one-time-code"
          autofocus={hasApp}
          refusal={refusal}
        />
        <div class="actions">
          <button type="submit" class={hasApp ? undefined : 'quiet'}>
            {t('Continue')}
          </button>
        </div>
      </Form>
      <p class="muted">{t('If you have lost them all, an admin can reset your second factors.')}</p>
      <OtherAccount {...props} />
      <Reference of={reference} />
    </Layout>
  );
}

export function FactorNeededPage({
  children,
  ...props
}: StepProps & { children: ComponentChildren }) {
  const { t } = usePage();
  return (
    <Layout title={t('Add a second factor')}>
      <Alert refusal={props.refusal} />
      <p>{t('You need one to go on. From then on, every sign-in asks for it.')}</p>
      {children}
      <OtherAccount {...props} />
    </Layout>
  );
}
