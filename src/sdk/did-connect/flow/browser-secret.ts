import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';

export const newSecret = (): string => randomBytes(32).toString('base64url');

export const newChallenge = (): string => randomBytes(16).toString('hex').toUpperCase();

export function isToken(value: unknown): value is string {
  return typeof value === 'string' && /^[\da-f]{40}$/.test(value);
}

export function derive(secret: string, purpose: 'token' | 'sealing'): Buffer {
  return createHmac('sha256', secret).update(`postern did-connect ${purpose}`).digest();
}

/** The token is a one-way image of the secret, so the secret is stored nowhere. */
export function tokenOf(secret: string): string {
  return derive(secret, 'token').toString('hex', 0, 20);
}

export function isSecretOf(token: string, secret: unknown): secret is string {
  if (typeof secret !== 'string') return false;
  return timingSafeEqual(Buffer.from(tokenOf(secret)), Buffer.from(token));
}
