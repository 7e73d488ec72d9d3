import { closeSync, mkdtempSync, openSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';

const MAX_DIRECTORY_BYTES = 85;

export interface SocketAlias {
  directory: string;
  remove(): void;
}

/** A name for the cluster's directory that is short enough for a socket address. */
export function socketAlias(cluster: string): SocketAlias {
  if (Buffer.byteLength(cluster) <= MAX_DIRECTORY_BYTES) return { directory: cluster, remove() {} };
  if (process.platform === 'linux') {
    const descriptor = openSync(cluster, 'r');
    return { directory: `/proc/self/fd/${descriptor}`, remove: () => closeSync(descriptor) };
  }
  const holder = mkdtempSync('/tmp/postern-');
  symlinkSync(cluster, join(holder, 'db'));
  return { directory: join(holder, 'db'), remove: () => rmSync(holder, { recursive: true }) };
}
