import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { OperatorError } from '../../platform/errors/refusal.js';
import { messageOf } from '../../platform/errors/system.error.js';
import { Logger } from '../../platform/logger.js';
import { KeyDirectory } from '../../platform/sealing/key-directory.js';

const PRIVATE = 'oauth-private.key';
const PUBLIC = 'oauth-public.key';

export function privatePem(key: KeyObject): string {
  return key.export({ type: 'pkcs8', format: 'pem' }).toString();
}

/** The RSA key pair in `keys/`. */
@Injectable()
export class KeyFiles {
  constructor(
    private readonly directory: KeyDirectory,
    private readonly logger: Logger,
  ) {}

  read(): KeyObject | undefined {
    const text = this.directory.read(PRIVATE);
    if (text === undefined) return undefined;
    const key = parse(text);
    if (key?.asymmetricKeyType === 'rsa' && (key.asymmetricKeyDetails?.modulusLength ?? 0) >= 2048)
      return key;
    throw new OperatorError(
      'invalid',
      `${this.directory.pathOf(PRIVATE)} must hold an RSA private key of at least 2048 bits, in PEM and without a passphrase. ` +
        'Make one with "openssl genrsa 2048", or delete the file.',
    );
  }

  /** The ring holds the key, so a directory that cannot be written stops nothing. */
  write(key: KeyObject): void {
    const publicPem = createPublicKey(key).export({ type: 'spki', format: 'pem' }).toString();
    try {
      if (this.directory.read(PRIVATE) === undefined)
        this.directory.create(PRIVATE, privatePem(key));
      if (this.directory.read(PUBLIC) !== publicPem) this.directory.replace(PUBLIC, publicPem);
    } catch (error) {
      this.logger.warn('The signing key is in the database only', { cause: messageOf(error) });
    }
  }
}

function parse(text: string): KeyObject | undefined {
  try {
    // A key that was pasted often arrives indented.
    return createPrivateKey({
      key: text
        .trim()
        .split(/\s*[\r\n]\s*/)
        .join('\n'),
      passphrase: '',
    });
  } catch {
    return undefined;
  }
}
