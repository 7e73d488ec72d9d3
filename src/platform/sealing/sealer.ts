import { randomBytes } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { Refusal } from '../errors/refusal.js';
import { ENCRYPTION_KEYS } from './encryption-keys.js';
import { KeyDirectory } from './key-directory.js';
import { SealingKey } from './sealing-key.js';

const FILE = 'oauth-encryption.key';

/** Names one use of sealing and the type that it holds. The name is part of the stored format. */
export class Seal<T> {
  declare readonly holds: T;

  constructor(
    readonly purpose: string,
    readonly options: { stable?: boolean } = {},
  ) {}
}

/** Encrypts and authenticates values. The first encryption key seals; all of them open. */
@Injectable()
export class Sealer {
  private keys: SealingKey[] | undefined;

  constructor(
    private readonly settings: Settings,
    private readonly directory: KeyDirectory,
  ) {}

  /** Only for a database that holds nothing sealed: anywhere else a new key would be a wrong one. */
  createKeyIfMissing(): void {
    if (this.settings.encryptionKeys || this.directory.read(FILE) !== undefined) return;
    this.directory.create(FILE, `${randomBytes(32).toString('base64')}\n`);
  }

  seal<T>(seal: Seal<T>, value: T): string {
    const [key] = this.load();
    return key!
      .seal(seal.purpose, JSON.stringify(value), seal.options.stable ?? false)
      .toString('base64url');
  }

  /** Undefined for anything that was not sealed here for this purpose. */
  open<T>(seal: Seal<T>, sealed: string): T | undefined {
    const bytes = Buffer.from(sealed, 'base64url');
    // Node's decoder skips stray characters; one value must have one spelling.
    if (bytes.toString('base64url') !== sealed) return undefined;
    for (const key of this.load()) {
      const text = key.open(seal.purpose, bytes);
      if (text !== undefined) return JSON.parse(text) as T;
    }
    return undefined;
  }

  private load(): SealingKey[] {
    this.keys ??= (this.settings.encryptionKeys ?? this.readFile()).map(
      (key) => new SealingKey(key),
    );
    return this.keys;
  }

  private readFile(): Buffer[] {
    const path = this.directory.pathOf(FILE);
    const text = this.directory.read(FILE);
    if (text === undefined) {
      throw new Refusal(
        'unavailable',
        `The encryption key of this database is missing. Restore ${path}, or set POSTERN_ENCRYPTION_KEY to its content.`,
      );
    }
    const keys = ENCRYPTION_KEYS.parse(text);
    if (!keys) throw new Refusal('unavailable', `${path} must hold ${ENCRYPTION_KEYS.allowed}.`);
    return keys;
  }
}
