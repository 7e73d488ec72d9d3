import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../errors/system.error.js';

export const SOCKET = '.s.PGSQL.5432';

export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

function readIfPresent(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ESRCH') return undefined;
    throw error;
  }
}

/** A server works in its cluster. Where we may not look, the owner has to tell. */
function worksIn(pid: number, cluster: string): boolean {
  const ours = statSync(cluster);
  try {
    const theirs = statSync(`/proc/${pid}/cwd`);
    return theirs.dev === ours.dev && theirs.ino === ours.ino;
  } catch {
    return statSync(`/proc/${pid}`, { throwIfNoEntry: false })?.uid === ours.uid;
  }
}

/** After a crash the recorded id may belong to a zombie, another program or another cluster. */
function isServerOf(cluster: string, pid: number): boolean {
  if (!(pid > 0)) return false;
  if (process.platform !== 'linux') return isAlive(pid);
  return (
    /^\d+ \(postgres\) [^ZX]/.test(readIfPresent(`/proc/${pid}/stat`) ?? '') &&
    worksIn(pid, cluster)
  );
}

/** The process id of the cluster's server, if one runs. */
export function runningServer(cluster: string): number | undefined {
  const pid = Number.parseInt(readIfPresent(join(cluster, 'postmaster.pid')) ?? '');
  return isServerOf(cluster, pid) ? pid : undefined;
}

/** PostgreSQL takes a lock file for live whenever its process id exists, whoever has it now. */
export function removeStaleLocks(cluster: string): void {
  for (const path of [join(cluster, 'postmaster.pid'), join(cluster, `${SOCKET}.lock`)]) {
    const pid = Number.parseInt(readIfPresent(path) ?? '');
    if (pid > 0 && !isServerOf(cluster, pid)) rmSync(path, { force: true });
  }
}
