import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 256 random bits, in characters that no URL, form or header encoding changes. */
export function newSecret(prefix = ''): string {
  return prefix + randomBytes(32).toString('base64url');
}

/** What the database keeps of a random secret. */
export function digest(secret: string): Buffer {
  return createHash('sha256').update(secret).digest();
}

export function matchesDigest(secret: string, stored: Buffer): boolean {
  const presented = digest(secret);
  return presented.length === stored.length && timingSafeEqual(presented, stored);
}
