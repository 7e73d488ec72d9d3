import type { Refusal } from '../../platform/errors/refusal.js';
import { Field, Form, Submit } from '../../platform/pages/form.js';
import { Layout } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { Sentence } from '../../platform/pages/sentence.js';
import { parseUserCode } from './user-code.js';

function QrCode({ userCode, open }: { userCode?: string; open: boolean }) {
  const { pathTo, t } = usePage();
  const source = pathTo(userCode ? `/device/qr?user_code=${userCode}` : '/device/qr');
  return (
    <details open={open}>
      <summary>{t('Continue on your phone')}</summary>
      <img
        class="qr"
        src={source}
        alt={t('QR code that opens this page')}
        width="180"
        height="180"
      />
    </details>
  );
}

export function CodeEntryPage({ typed, refusal }: { typed?: string; refusal?: Refusal }) {
  const { t } = usePage();
  const userCode = refusal ? undefined : parseUserCode(typed ?? '');
  return (
    <Layout title={t('Connect a device')}>
      <Form action="/device" refusal={refusal}>
        <Field
          name="user_code"
          label={t('Code shown on your device')}
          hint={t('Eight letters, such as BCDF-GHJK.')}
          autocomplete="one-time-code"
          value={typed}
          autofocus
          refusal={refusal}
        />
        <Submit>{t('Continue')}</Submit>
      </Form>
      <QrCode userCode={userCode} open={userCode !== undefined} />
    </Layout>
  );
}

/** RFC 8628 §5.4: someone else may have sent the user this link, to get their own device in. */
export function CodeCheck({ userCode }: { userCode: string }) {
  const { t } = usePage();
  return (
    <>
      <p class="user-code">{userCode}</p>
      <p class="muted">
        {t(
          'Allow this only if you started the sign-in yourself, and the device in front of you shows this code.',
        )}
      </p>
      <QrCode userCode={userCode} open={false} />
    </>
  );
}

export function DeviceDonePage({ appName, approved }: { appName: string; approved: boolean }) {
  const { t } = usePage();
  const app = (
    <strong>
      <bdi>{appName}</bdi>
    </strong>
  );
  return (
    <Layout title={approved ? t('Your device is connected') : t('Request denied')}>
      <p>
        {approved ? (
          <Sentence
            text="{app} will go on by itself in a few seconds. You can close this window."
            values={{ app }}
          />
        ) : (
          <Sentence
            text="{app} has not been given access. You can close this window."
            values={{ app }}
          />
        )}
      </p>
    </Layout>
  );
}
