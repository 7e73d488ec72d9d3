import type { Settings } from '../../platform/config/settings.js';
import type { Database } from '../../platform/database/database.js';
import { KeyDirectory } from '../../platform/sealing/key-directory.js';
import { Sealer } from '../../platform/sealing/sealer.js';
import { unsealPrivateKey } from '../../tokens/keys/key-ring.js';

/** Refuses unless the encryption keys, as they are configured now, are this database's. */
export async function checkKeysOpen(database: Database, settings: Settings): Promise<Sealer> {
  const sealer = new Sealer(settings, new KeyDirectory(settings));
  const { rows } = await database.pool.query<{ sealed: string }>(
    'SELECT sealed_private_key AS sealed FROM signing_keys WHERE withdrawn_at IS NULL',
  );
  for (const { sealed } of rows) unsealPrivateKey(sealer, sealed);
  return sealer;
}
