import { withQuery } from '../../platform/config/issuer.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, Submit } from '../../platform/pages/form.js';
import { Layout, Link } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { TotpOffer } from './factor.dto.js';
import { PasskeyForm } from './passkey-form.js';

/** Where the forms that add a factor are: in the account, or in the middle of a sign-in. */
export interface Place {
  action: string;
  hidden: Record<string, string | undefined>;
}

function NameField({ refusal }: { refusal?: Refusal }) {
  const { t } = usePage();
  return (
    <Field
      name="name"
      label={t('Name of the device')}
      autocomplete="off"
      optional
      refusal={refusal}
    />
  );
}

export function AddFactor({
  action,
  hidden,
  options,
  refusal,
}: Place & { options?: object; refusal?: Refusal }) {
  const { t } = usePage();
  return (
    <>
      {options && (
        <PasskeyForm {...{ action, hidden, options }} label={t('Add a passkey')}>
          <p>
            {t('A passkey uses the fingerprint, face or PIN of your device, or a security key.')}
          </p>
          <NameField refusal={refusal} />
        </PasskeyForm>
      )}
      <p>
        <Link to={withQuery(action, { ...hidden, add: 'totp' })}>
          {t('Set up an authenticator app')}
        </Link>
      </p>
    </>
  );
}

export function TotpPage({
  action,
  hidden,
  offer,
  qrCode,
  refusal,
}: Place & { offer: TotpOffer; qrCode: string; refusal?: Refusal }) {
  const { t } = usePage();
  return (
    <Layout title={t('Set up an authenticator app')}>
      <p>
        {t('Scan this with the app, or type the key into it. Then enter the code that it shows.')}
      </p>
      <img class="qr" src={qrCode} width="200" height="200" alt={t('QR code of the key')} />
      <p class="key">
        <code>{offer.secret.replace(/.{4}(?!$)/g, '$& ')}</code>
      </p>
      <Form action={action} hidden={{ ...hidden, challenge: offer.challenge }} refusal={refusal}>
        <Field name="code" label={t('Code')} autocomplete="one-time-code" refusal={refusal} />
        <NameField refusal={refusal} />
        <Submit>{t('Add the app')}</Submit>
      </Form>
      <p>
        <Link to={withQuery(action, hidden)}>{t('Back')}</Link>
      </p>
    </Layout>
  );
}

export function RecoveryCodesPage({ codes, next }: { codes: string[]; next: string }) {
  const { t, pathTo } = usePage();
  const file = `data:text/plain,${encodeURIComponent(`${codes.join('\n')}\n`)}`;
  return (
    <Layout title={t('Save your recovery codes')}>
      <p>
        {t(
          'If you lose your device, each of these stands in for it once. Keep them somewhere safe: they are shown only now.',
        )}
      </p>
      <ul class="codes">
        {codes.map((code) => (
          <li>
            <code>{code}</code>
          </li>
        ))}
      </ul>
      <p>
        <a href={file} download="recovery-codes.txt">
          {t('Download them')}
        </a>
      </p>
      <a class="button" href={pathTo(next)}>
        {t('I have saved them')}
      </a>
    </Layout>
  );
}
