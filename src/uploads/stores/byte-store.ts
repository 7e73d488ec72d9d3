import { Refusal } from '../../platform/errors/refusal.js';
import { messageOf } from '../../platform/errors/system.error.js';

/** Where the bytes of files are kept, under their ids. */
export abstract class ByteStore {
  /** Returns once the bytes would survive a crash. */
  abstract put(id: string, bytes: Buffer): Promise<void>;
  abstract get(id: string): Promise<Buffer | undefined>;
  /** Bytes that are gone already are no error. */
  abstract remove(id: string): Promise<void>;
  /** Whatever is named like an id. Other things in the same place are not ours. */
  abstract ids(): AsyncIterable<string>;
}

export function storeAway(error: unknown): never {
  throw new Refusal('unavailable', 'server.storage_away', {
    reason: `file storage: ${messageOf(error)}`,
    retryAfter: 30,
  });
}
