import { lchownSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Whom a child process runs as. Empty for the current user. */
export interface Account {
  uid?: number;
  gid?: number;
}

/** Ids that systems leave unassigned, so that no other program shares the database's access. */
const SERVICE: Account = { uid: 65_530, gid: 65_530 };
const NOBODY: Account = { uid: 65_534, gid: 65_534 };

function isRoot(): boolean {
  return process.geteuid?.() === 0;
}

/** `initdb` refuses root, and also an id that has no name. */
export function installerAccount(): Account {
  return isRoot() ? NOBODY : {};
}

/** Gives a cluster that root has made to the account that will run it. */
export function giveToService(cluster: string): void {
  if (isRoot()) giveTo(SERVICE, cluster);
}

/** PostgreSQL refuses root, so root runs it as the owner of its files. */
export function serverAccount(cluster: string): Account {
  if (!isRoot()) return {};
  if (statSync(cluster).uid === 0) giveToService(cluster);
  const { uid, gid } = statSync(cluster);
  return { uid, gid };
}

export function giveTo({ uid, gid }: Account, directory: string): void {
  if (uid === undefined || gid === undefined) return;
  for (const name of readdirSync(directory, { recursive: true, encoding: 'utf8' })) {
    lchownSync(join(directory, name), uid, gid);
  }
  // Last, so that an interrupted hand-over is taken up again.
  lchownSync(directory, uid, gid);
}

/**
 * How a child that starts in `directory` must name it. The child changes directory before it
 * gives up root, and Linux lets it name that directory without passing through those above,
 * which it may have no right to enter.
 */
export function pathForChild(account: Account, directory: string): string {
  return account.uid !== undefined && process.platform === 'linux' ? '/proc/self/cwd' : directory;
}
