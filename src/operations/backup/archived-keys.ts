import type { Settings } from '../../platform/config/settings.js';
import { OperatorError } from '../../platform/errors/refusal.js';
import { ENCRYPTION_KEYS } from '../../platform/sealing/encryption-keys.js';
import { KeyDirectory } from '../../platform/sealing/key-directory.js';
import { ENCRYPTION_FILE, Sealer } from '../../platform/sealing/sealer.js';
import { damaged } from '../archive/archive-errors.js';
import type { Entry } from '../archive/archive.js';

const SIGNING_FILES = ['oauth-private.key', 'oauth-public.key'] as const;

/** The keys that go with a database, out of an installation and into another. */
export class ArchivedKeys {
  private readonly directory: KeyDirectory;
  private readonly sealer: Sealer;

  constructor(private readonly settings: Settings) {
    this.directory = new KeyDirectory(settings);
    this.sealer = new Sealer(settings, this.directory);
  }

  /** The encryption keys become a file, also where they are a setting. */
  *entries(): Iterable<Entry> {
    const list = `${this.sealer.configured().join('\n')}\n`;
    yield { name: `keys/${ENCRYPTION_FILE}`, bytes: Buffer.from(list) };
    for (const file of SIGNING_FILES) {
      const text = this.directory.read(file);
      if (text !== undefined) yield { name: `keys/${file}`, bytes: Buffer.from(text) };
    }
  }

  /** A key is never overwritten, for it may be all that opens another database. */
  checkTarget(files: Map<string, string>): void {
    const needed = ENCRYPTION_KEYS.parse(files.get(ENCRYPTION_FILE) ?? '');
    if (!needed) throw damaged('it has no encryption key');
    if (!this.sealer.hasKeys()) return;
    const present = this.sealer.configured();
    if (needed.every((key) => present.some((other) => other.equals(key)))) return;
    const path = this.directory.pathOf(ENCRYPTION_FILE);
    throw new OperatorError(
      'conflict',
      this.settings.encryptionKeys
        ? `POSTERN_ENCRYPTION_KEY lacks a key of the archive. Restore without that setting, and then set it to the content of ${path}.`
        : `${path} holds another key than the archive. Move the key files away, or point POSTERN_KEYS_DIR at an empty directory.`,
    );
  }

  /** With the key in a setting there may be nowhere to write, and the database has the rest. */
  install(files: Map<string, string>): void {
    if (this.settings.encryptionKeys) return;
    for (const file of [ENCRYPTION_FILE, ...SIGNING_FILES] as const) {
      const text = files.get(file);
      if (text !== undefined && this.directory.read(file) === undefined)
        this.directory.create(file, text);
    }
  }
}
