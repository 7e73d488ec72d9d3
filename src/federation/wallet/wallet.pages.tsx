import { Form, Submit } from '../../platform/pages/form.js';
import { Layout, Link } from '../../platform/pages/layout.js';
import { usePage } from '../../platform/pages/page-context.js';
import { phrase } from '../../platform/translations/translate.js';
import { AccountLayout } from '../../account/account-layout.js';
import { CONFIRM_WALLET_ROUTE } from './wallet-sign-in.js';

export const WALLET_ROUTE = '/login/wallet';

const STATUSES: Record<string, string> = {
  created: phrase('Waiting for your wallet…'),
  scanned: phrase('Go on in your wallet.'),
  succeed: phrase('This browser was not signed in. Allow cookies, and show a new code.'),
  expired: phrase('This code has expired.'),
  error: phrase('Your wallet has not been accepted.'),
};

export function wordsFor(status: string): string {
  return STATUSES[status] ?? STATUSES.error!;
}

interface WalletPageProps {
  /** A `phrase`. */
  title: string;
  token: string;
  /** The deep link. */
  url: string;
  qrCode: string;
  /** The route that shows a new code, and the one that leaves. */
  again: string;
  back: string;
  /** For the button that stands in for the script. */
  hidden: Record<string, string | undefined>;
}

export function WalletPage({ title, token, url, qrCode, again, back, hidden }: WalletPageProps) {
  const { t, pathTo } = usePage();
  const words = Object.fromEntries(
    Object.entries(STATUSES).map(([status, text]) => [status, t(text)]),
  );
  return (
    <Layout title={t(title)} script="wallet.js">
      <div data-wallet-code>
        <p>
          {t(
            'Scan this code with DID Wallet. Never scan one that someone else shows or sends you.',
          )}
        </p>
        <img class="qr" src={qrCode} width="240" height="240" alt={t('QR code for your wallet')} />
        <p class="key">
          <a href={url} target="_blank" rel="noopener">
            {t('Open the wallet on this device')}
          </a>
        </p>
      </div>
      <p
        class="done"
        role="status"
        data-wallet={pathTo(`/api/did/login/status?_t_=${token}`)}
        data-words={JSON.stringify(words)}
      >
        {words.created}
      </p>
      <noscript>
        <Form action={WALLET_ROUTE} hidden={{ ...hidden, _t_: token }}>
          <Submit>{t('Continue')}</Submit>
        </Form>
      </noscript>
      <p class="other-ways">
        <Link to={again}>{t('Show a new code')}</Link>
        <Link to={back}>{t('Back')}</Link>
      </p>
    </Layout>
  );
}

export function StillWaitingPage({
  status,
  hidden,
}: Pick<WalletPageProps, 'hidden'> & { status: string }) {
  const { t } = usePage();
  return (
    <Layout title={t(wordsFor(status))}>
      <Form action={WALLET_ROUTE} hidden={hidden}>
        <Submit>{t('Continue')}</Submit>
      </Form>
    </Layout>
  );
}

export function ConfirmWalletPage({ did, token }: { did: string; token: string }) {
  const { t } = usePage();
  return (
    <AccountLayout title={t('Is this your wallet?')}>
      <p>
        {t(
          'Link it only if your wallet shows this same DID. Whoever has it can sign in to your account.',
        )}
      </p>
      <pre>{`did:abt:${did}`}</pre>
      <Form action={CONFIRM_WALLET_ROUTE} hidden={{ _t_: token }}>
        <Submit>{t('Link this wallet')}</Submit>
      </Form>
    </AccountLayout>
  );
}
