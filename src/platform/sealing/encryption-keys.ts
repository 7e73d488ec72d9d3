import { randomBytes } from 'node:crypto';
import { type SettingType, splitList } from '../config/setting-types.js';

const MIN_BYTES = 32;

export function newEncryptionKey(): string {
  return randomBytes(MIN_BYTES).toString('base64');
}

/** A list of keys. The text itself is the key material, so base64 and hex both do. */
export const ENCRYPTION_KEYS: SettingType<Buffer[]> = {
  allowed:
    `one or more random keys of at least ${MIN_BYTES} characters, separated by commas or lines ` +
    '(make one with: openssl rand -base64 32)',
  parse(text) {
    const keys = splitList(text).map((key) => Buffer.from(key));
    return keys.length > 0 && keys.every((key) => key.length >= MIN_BYTES) ? keys : undefined;
  },
};
