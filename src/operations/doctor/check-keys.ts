import { statSync } from 'node:fs';
import type { Settings } from '../../platform/config/settings.js';
import type { Database } from '../../platform/database/database.js';
import { Logger } from '../../platform/logger.js';
import { KeyDirectory } from '../../platform/sealing/key-directory.js';
import { ENCRYPTION_FILE, Sealer } from '../../platform/sealing/sealer.js';
import { KeyFiles } from '../../tokens/keys/key-files.js';
import { ringOf, signerOf } from '../../tokens/keys/key-states.js';
import { SigningKey } from '../../tokens/keys/signing-key.entity.js';
import { checkKeysOpen, countByKey } from '../encryption/encryption.repository.js';
import { failed, type Finding, ok, skipped, warning } from './finding.js';

const OLD_DAYS = 365;

function checkModes(directory: KeyDirectory): Finding | undefined {
  const open = ([ENCRYPTION_FILE, 'oauth-private.key'] as const)
    .map((file) => directory.pathOf(file))
    .filter((path) => (statSync(path, { throwIfNoEntry: false })?.mode ?? 0) & 0o077);
  if (open.length === 0) return undefined;
  return warning('Other users of this machine can read keys.', `Run: chmod 600 ${open.join(' ')}`);
}

/** `database` is given only if its schema is current. */
export async function checkKeys(settings: Settings, database?: Database): Promise<Finding> {
  const directory = new KeyDirectory(settings);
  new KeyFiles(directory, new Logger('silent')).read();
  if (!database) {
    const sealer = new Sealer(settings, directory);
    if (sealer.hasKeys()) sealer.configured();
    return checkModes(directory) ?? skipped('They can be checked only with a current database.');
  }

  const ring = await database.manager.find(SigningKey, { order: { signsFrom: 'ASC', id: 'ASC' } });
  const signer = signerOf(ringOf(ring, 'RS256'));
  if (!signer) return warning('There are no keys yet.', 'Start the server, which makes them.');
  const ids = (await checkKeysOpen(database, settings)).ids();
  const sealedBy = [...(await countByKey(database)).keys()];
  const missing = sealedBy.filter((id) => !ids.includes(id));
  if (missing.length > 0)
    return failed(
      `Stored values need the encryption key ${missing.join(', ')}, which is not in the list.`,
      'Put it back at the end of the list, and run "postern keys encryption reseal".',
    );
  if (sealedBy.some((id) => id !== ids[0]))
    return warning(
      'Stored values are sealed by an encryption key that is not the first.',
      'Once every replica has the same first key, run "postern keys encryption reseal".',
    );
  const days = Math.floor((Date.now() - signer.signsFrom.getTime()) / 86_400_000);
  if (days > OLD_DAYS && settings.keyRotation === 'off')
    return warning(
      `The signing key is ${days} days old.`,
      'Run "postern keys rotate", or set POSTERN_KEY_ROTATION.',
    );
  return (
    checkModes(directory) ??
    ok(`The encryption key ${ids[0]} fits the database, and the signing key is ${days} days old.`)
  );
}
