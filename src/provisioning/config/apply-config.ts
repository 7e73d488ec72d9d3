import { randomBytes } from 'node:crypto';
import { basename } from 'node:path';
import { OPERATOR } from '../../access/actor.js';
import { AuditLog } from '../../audit/audit-log.js';
import { Settings } from '../../platform/config/settings.js';
import { Database, lock } from '../../platform/database/database.js';
import { KeyDirectory } from '../../platform/sealing/key-directory.js';
import { Sealer } from '../../platform/sealing/sealer.js';
import { KeysService } from '../../tokens/keys/keys.service.js';
import { type Change, changesIn } from './changes.js';
import { ConfigFile } from './config-file.js';
import { Reconciler } from './reconciler.js';
import { type Application, labelOf, type Section, type Stored } from './section.js';
import { SECTIONS } from './sections/all.js';
import { storedIn } from './snapshot.js';

export interface Outcome {
  changes: Change[];
  /** What the file does not list, and `prune` would delete. */
  unlisted: string[];
  notes: string[];
  /** Made for new clients and webhooks that the file gives none. They are shown this once. */
  secrets: Record<string, string>;
}

class RolledBack extends Error {
  constructor(readonly outcome: Outcome) {
    super('Rolled back.');
  }
}

/** Before the first start there is no key to seal a provider's secret with. */
async function provideKey(app: Application, commit: boolean): Promise<void> {
  const sealer = app.get(Sealer);
  if (sealer.hasKeys() || (await app.get(KeysService).list()).length > 0) return;
  if (commit) return sealer.createKeyIfMissing();
  sealer.adopt(
    new Sealer({ ...app.get(Settings), encryptionKeys: [randomBytes(32)] }, app.get(KeyDirectory)),
  );
}

async function reconcile(app: Application, file: ConfigFile, prune: boolean): Promise<Outcome> {
  const before = new Map<Section, Map<string, Stored>>();
  for (const section of SECTIONS) before.set(section, await storedIn(app, section));
  const reconciler = new Reconciler(app, file);
  await reconciler.run(prune);

  const { notes, newSecrets: secrets } = reconciler;
  const outcome: Outcome = { changes: [], unlisted: [], notes, secrets };
  for (const section of SECTIONS) {
    const after = await storedIn(app, section);
    outcome.changes.push(...changesIn(section, before.get(section)!, after, file.secrets));
    if (file.entries.has(section))
      outcome.unlisted.push(
        ...(await reconciler.unlisted(section)).map((fields) => labelOf(section, fields)),
      );
  }
  return outcome;
}

/**
 * Applies a file in one transaction. A plan is the same, rolled back, so it meets every rule that
 * the real thing would.
 */
export async function applyConfig(
  app: Application,
  file: ConfigFile,
  { commit, prune }: { commit: boolean; prune: boolean },
): Promise<Outcome> {
  await provideKey(app, commit);
  try {
    return await app.get(Database).atomically(async (tx) => {
      await lock(tx, 'configuration');
      const outcome = await reconcile(app, file, prune);
      if (!commit || outcome.changes.length === 0)
        throw new RolledBack({ ...outcome, secrets: {} });
      const changes = outcome.changes.map(({ action, target }) => `${action} ${target}`);
      await app
        .get(AuditLog)
        .record(tx, OPERATOR, 'config.applied', basename(file.source.file), { changes });
      return outcome;
    });
  } catch (error) {
    if (error instanceof RolledBack) return error.outcome;
    throw error;
  }
}
