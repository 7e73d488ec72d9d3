import { phrase, type Translate } from '../platform/translations/translate.js';
import type { Connector } from './authentication.js';
import { OriginView } from './session.dto.js';

const NAMES: Record<Exclude<Connector, 'provider' | 'wallet'>, string> = {
  password: phrase('With a password'),
  passkey: phrase('With a passkey'),
  mail_link: phrase('With a mailed link'),
  reset_link: phrase('After a password reset'),
  sign_up: phrase('At sign-up'),
  setup: phrase('At the set-up'),
};

export function originName({ connector, providerName }: OriginView, t: Translate): string {
  return connector === 'provider' || connector === 'wallet'
    ? t('Through {provider}', { provider: providerName ?? connector })
    : t(NAMES[connector]);
}
