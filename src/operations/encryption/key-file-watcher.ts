import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform/config/settings.js';
import { Database } from '../../platform/database/database.js';
import { Refusal } from '../../platform/errors/refusal.js';
import { Every } from '../../platform/jobs/periodic.js';
import { Logger } from '../../platform/logger.js';
import { Sealer } from '../../platform/sealing/sealer.js';
import { SealingKey } from '../../platform/sealing/sealing-key.js';
import { checkKeysOpen } from './encryption.repository.js';

export const WATCH_SECONDS = 1;

/** Lets a running server follow its file of encryption keys. */
@Injectable()
export class KeyFileWatcher {
  private complaint: string | undefined;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly sealer: Sealer,
    private readonly logger: Logger,
  ) {}

  /** A file that is missing, half saved or another database's changes nothing. */
  @Every({ seconds: WATCH_SECONDS, name: 'read the encryption keys' })
  async follow(): Promise<void> {
    if (this.settings.encryptionKeys) return;
    try {
      const ids = this.sealer.configured().map((key) => new SealingKey(key).id);
      if (ids.join() !== this.sealer.ids().join()) {
        this.sealer.adopt(await checkKeysOpen(this.database, this.settings));
        this.logger.info('The encryption keys have changed', { ids: this.sealer.ids() });
      }
      this.complaint = undefined;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.message !== this.complaint)
        this.logger.warn('Keeping the encryption keys in use', { cause: error.message });
      this.complaint = error.message;
    }
  }
}
