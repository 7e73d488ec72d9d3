import { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, Submit } from '../../platform/pages/form.js';
import { Link } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { User } from '../../users/user.entity.js';
import { AccountLayout } from '../account-layout.js';

export const PHONE_ROUTE = '/account/phone';
export const PHONE_CODE_ROUTE = '/account/phone/code';

export function PhonePage({
  user,
  typed,
  refusal,
}: {
  user: User;
  typed?: string;
  refusal?: Refusal;
}) {
  const { t } = usePage();
  return (
    <AccountLayout
      title={t('Phone number')}
      notice={
        user.verifications.phone && t('{number} is verified.', { number: user.phoneNumber ?? '' })
      }
    >
      <p>{t('Some apps ask for a verified number. We will send it a code by text message.')}</p>
      <Form action={PHONE_ROUTE} refusal={refusal}>
        <Field
          name="phoneNumber"
          label={t('Phone number')}
          autocomplete="tel"
          hint={t('With its country code.')}
          value={typed ?? user.phoneNumber ?? ''}
          refusal={refusal}
        />
        <Submit>{t('Send the code')}</Submit>
      </Form>
    </AccountLayout>
  );
}

export function PhoneCodePage({ refusal }: { refusal?: Refusal }) {
  const { t } = usePage();
  return (
    <AccountLayout title={t('Check your phone')}>
      <Form action={PHONE_CODE_ROUTE} refusal={refusal}>
        <Field
          name="code"
          label={t('Code')}
          autocomplete="one-time-code"
          hint={t('It works for ten minutes.')}
          autofocus
          refusal={refusal}
        />
        <Submit>{t('Confirm')}</Submit>
      </Form>
      <p>
        <Link to={PHONE_ROUTE}>{t('Ask for a new code')}</Link>
      </p>
    </AccountLayout>
  );
}
