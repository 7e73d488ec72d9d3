import type { TotpKey } from '../../../sign-in/factors/authenticator-apps.js';
import type { ForeignUser } from '../records.js';

const BASE_32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

export function toBase32(bytes: Buffer): string {
  const bits = [...bytes].map((byte) => byte.toString(2).padStart(8, '0')).join('');
  return bits.replace(/.{1,5}/g, (group) => BASE_32[parseInt(group.padEnd(5, '0'), 2)]!);
}

export function lostFactor(what: string): string {
  return `${what} cannot be moved, and no longer guards this account.`;
}

/** Gives the user an authenticator app, from a secret in base 32. */
export function addTotp(
  user: ForeignUser,
  { secret = '', algorithm = 'SHA1', digits = 6, period = 30 }: Partial<TotpKey>,
): void {
  const key = {
    secret: secret.replace(/[\s=-]/g, '').toUpperCase(),
    algorithm: algorithm.toUpperCase().replace(/^HMAC|-/g, ''),
    digits,
    period,
  };
  const isSound =
    /^[A-Z2-7]{16,256}$/.test(key.secret) &&
    ['SHA1', 'SHA256', 'SHA512'].includes(key.algorithm) &&
    [6, 7, 8].includes(digits) &&
    period >= 10 &&
    period <= 300;
  if (isSound) user.totp.push(key);
  else user.warnings.push(lostFactor('A malformed TOTP secret'));
}

/** From a secret in base 32, or from the `otpauth:` address of a QR code. */
export function addTotpText(user: ForeignUser, text: string): void {
  const query = /^otpauth:\/\/totp\//i.test(text) ? URL.parse(text)?.searchParams : undefined;
  addTotp(user, {
    secret: query?.get('secret') ?? text,
    algorithm: query?.get('algorithm') ?? undefined,
    digits: Number(query?.get('digits') ?? 6),
    period: Number(query?.get('period') ?? 30),
  });
}
