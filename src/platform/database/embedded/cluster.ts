import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { giveTo, giveToService, installerAccount, pathForChild } from './account.js';
import { binariesFor } from './binaries.js';
import { isAlive } from './postmaster.js';

export const SUPERUSER = 'postern';

/** PostgreSQL gets none of Postern's environment, which holds secrets. */
export const CHILD_ENVIRONMENT = { PATH: process.env.PATH ?? '/usr/bin:/bin', LC_ALL: 'C' };

function removeAbandonedDrafts(cluster: string): void {
  const prefix = `${basename(cluster)}.new-`;
  for (const name of readdirSync(dirname(cluster)).filter((entry) => entry.startsWith(prefix))) {
    const pid = Number(name.slice(prefix.length));
    if (pid === process.pid || !isAlive(pid)) {
      rmSync(join(dirname(cluster), name), { recursive: true, force: true, maxRetries: 10 });
    }
  }
}

/** Makes the cluster beside its place and moves it in, so it is either whole or absent. */
export async function createClusterIfMissing(cluster: string): Promise<void> {
  const exists = () => existsSync(join(cluster, 'PG_VERSION'));
  if (exists()) return;

  mkdirSync(dirname(cluster), { recursive: true, mode: 0o700 });
  removeAbandonedDrafts(cluster);
  const draft = `${cluster}.new-${process.pid}`;
  const account = installerAccount();
  mkdirSync(draft, { mode: 0o700 });
  try {
    giveTo(account, draft);
    await promisify(execFile)(
      join(binariesFor(account), 'initdb'),
      [
        `--pgdata=${pathForChild(account, draft)}`,
        `--username=${SUPERUSER}`,
        '--encoding=UTF8',
        '--locale=C',
        '--locale-provider=builtin',
        '--builtin-locale=C.UTF-8',
        // The only way in is a socket inside this 0700 directory.
        '--auth-local=trust',
        '--auth-host=reject',
      ],
      { ...account, cwd: draft, env: CHILD_ENVIRONMENT },
    );
    giveToService(draft);
    renameSync(draft, cluster);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    // Another process may have made it meanwhile.
    if (!exists()) throw error;
  }
}
