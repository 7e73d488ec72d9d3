import { hkdfSync, timingSafeEqual } from 'node:crypto';
import { badSetting, type ConnectionOptions, setting } from '../connection/settings.js';

const MIN_SECRET_LENGTH = 32;

/** How far ahead the clock of a signer may run, in seconds. */
export const CLOCK_SKEW = 30;

/** Each purpose has a key of its own, so nothing signed for one passes for another. */
export function appKey(
  options: ConnectionOptions,
  purpose: 'component call' | 'signed token' | 'dpop nonce',
): Uint8Array {
  const secret = setting(options, 'appSecret') ?? setting(options, 'clientSecret') ?? '';
  if (secret.length < MIN_SECRET_LENGTH)
    throw badSetting('appSecret', `must have ${MIN_SECRET_LENGTH} characters or more`);
  return new Uint8Array(hkdfSync('sha256', secret, 'postern-sdk', purpose, 32));
}

export function nowInSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

/** The receiver caps the lifetime, whatever the signer asked for. */
export function isCurrent(iat: number, exp: number, longestLifetime: number): boolean {
  const now = nowInSeconds();
  return iat <= now + CLOCK_SKEW && now < exp && exp - iat <= longestLifetime;
}

export function isSameSecret(presented: string, expected: string): boolean {
  const [left, right] = [Buffer.from(presented), Buffer.from(expected)];
  return left.length === right.length && timingSafeEqual(left, right);
}
