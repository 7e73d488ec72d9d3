/** How a password becomes the bytes that are hashed, where that is not plain UTF-8. */
interface Input {
  encoding?: 'latin1' | 'utf16le';
  /** A salt that is joined to the password, in base 64. */
  before?: string;
  after?: string;
}

/**
 * A hash that another system made. It is stored as JSON behind a tag, so these names are part of
 * the stored format. `salt`, `key` and `hash` are in base 64, but bcrypt's `hash` is its own string.
 */
export type ForeignHash = Input & { hash: string } & (
    | { scheme: 'bcrypt'; ofSha256?: boolean }
    | { scheme: 'pbkdf2'; digest: string; rounds: number; salt: string }
    | { scheme: 'scrypt'; cost: number; blockSize: number; lanes: number; salt: string }
    | {
        scheme: 'argon2';
        type: string;
        version: number;
        kibibytes: number;
        passes: number;
        lanes: number;
        salt: string;
      }
    | { scheme: 'digest'; digest: string }
    | { scheme: 'hmac'; digest: string; key: string }
  );

const TAG = 'imported:';

export function storeForeignHash(hash: ForeignHash): string {
  return TAG + JSON.stringify(hash);
}

export function isForeignHash(stored: string | null | undefined): stored is string {
  return stored?.startsWith(TAG) ?? false;
}

export function readForeignHash(stored: string): ForeignHash {
  return JSON.parse(stored.slice(TAG.length)) as ForeignHash;
}
