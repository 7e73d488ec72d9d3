import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  hkdfSync,
  type KeyObject,
  randomBytes,
} from 'node:crypto';

const FORMAT = 1;
const HEADER_BYTES = 5;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** The id of the key that sealed a value, of which the first eight characters are enough. */
export function keyIdOf(sealed: string): string {
  return Buffer.from(sealed, 'base64url').toString('hex', 1, HEADER_BYTES);
}

/**
 * AES-256-GCM under a subkey for each purpose, so a value opens only where it was meant to.
 * Layout: format (1 byte), key id (4), nonce (12), ciphertext, tag (16).
 */
export class SealingKey {
  private readonly header: Buffer;
  private readonly subkeys = new Map<string, KeyObject>();

  constructor(private readonly material: Buffer) {
    const id = this.subkey('key id').export();
    this.header = Buffer.concat([Buffer.of(FORMAT), id], HEADER_BYTES);
  }

  /** Not a secret: every sealed value carries it. */
  get id(): string {
    return this.header.toString('hex', 1);
  }

  /** With `stable`, the nonce is a MAC of the text, so equal texts give equal sealed values. */
  seal(purpose: string, text: string, stable: boolean): Buffer {
    const nonce = stable
      ? createHmac('sha256', this.subkey(`nonce ${purpose}`))
          .update(text)
          .digest()
          .subarray(0, NONCE_BYTES)
      : randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.subkey(`cipher ${purpose}`), nonce);
    return Buffer.concat([
      this.header,
      nonce,
      cipher.update(text),
      cipher.final(),
      cipher.getAuthTag(),
    ]);
  }

  open(purpose: string, sealed: Buffer): string | undefined {
    const start = HEADER_BYTES + NONCE_BYTES;
    if (sealed.length < start + TAG_BYTES) return undefined;
    if (!this.header.equals(sealed.subarray(0, HEADER_BYTES))) return undefined;
    const nonce = sealed.subarray(HEADER_BYTES, start);
    const decipher = createDecipheriv('aes-256-gcm', this.subkey(`cipher ${purpose}`), nonce);
    decipher.setAuthTag(sealed.subarray(-TAG_BYTES));
    try {
      return Buffer.concat([
        decipher.update(sealed.subarray(start, -TAG_BYTES)),
        decipher.final(),
      ]).toString();
    } catch {
      return undefined;
    }
  }

  private subkey(label: string): KeyObject {
    let key = this.subkeys.get(label);
    if (!key) {
      key = createSecretKey(Buffer.from(hkdfSync('sha256', this.material, 'postern', label, 32)));
      this.subkeys.set(label, key);
    }
    return key;
  }
}
