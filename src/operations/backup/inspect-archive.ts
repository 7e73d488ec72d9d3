import { UUID } from '../../uploads/upload.entity.js';
import { damaged, tooNew } from '../archive/archive-errors.js';
import type { Entry } from '../archive/archive.js';
import { MANIFEST, type Manifest, parseManifest } from './manifest.js';

export interface Contents {
  manifest: Manifest;
  keyFiles: Map<string, string>;
  uploads: Set<string>;
}

/** Reads a whole archive, and refuses one that is damaged or that this version cannot load. */
export async function inspectArchive(
  entries: AsyncIterable<Entry>,
  knownMigrations: string[],
): Promise<Contents> {
  const keyFiles = new Map<string, string>();
  const uploads = new Set<string>();
  let manifestBytes: Buffer | undefined;
  for await (const { name, bytes } of entries) {
    const [, kind, rest = ''] = /^(\w+)\/(.+)$/.exec(name) ?? [];
    if (name === MANIFEST) manifestBytes = bytes;
    else if (kind === 'keys') keyFiles.set(rest, bytes.toString());
    // The id becomes a path in the store.
    else if (kind === 'uploads' && UUID.test(rest)) uploads.add(rest);
    else if (kind !== 'tables' && kind !== 'jobs') throw damaged('it has an unknown entry');
  }
  const manifest = parseManifest(manifestBytes);
  const unknown = manifest.migrations.filter((name) => !knownMigrations.includes(name));
  if (unknown.length > 0) throw tooNew(`Postern ${manifest.postern}, with ${unknown.join(', ')}`);
  for (const id of manifest.supersededUploads) uploads.delete(id);
  return { manifest, keyFiles, uploads };
}
